"""What comes before the first run: similitude, and the flow."""

from .flow import KARMAN, von_karman
from .similitude import Scales, inertia_on_springs

__all__ = ["KARMAN", "Scales", "inertia_on_springs", "von_karman"]
