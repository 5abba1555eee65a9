"""A strict stand-in for NI-DAQmx's C library, under the real `nidaqmx` package."""

from .library import install as install
