"""The flutter analysis of a structure, in measured, tabulated or theoretical air."""
