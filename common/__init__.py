"""What every layer uses: errors, array types, files and folders, cores, and the log."""

__all__: list[str] = []
