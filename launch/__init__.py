"""Start, supervise and stop windrig's processes, and install the service."""

__all__: list[str] = []
