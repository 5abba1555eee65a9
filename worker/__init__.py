"""Frames become run files, and each closed run is analysed."""

__all__: list[str] = []
