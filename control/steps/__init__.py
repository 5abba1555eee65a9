"""One module for each kind of test, and what they share. Each checks a step against the rig, and records one run."""
