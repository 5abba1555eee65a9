"""Free decays: the modes of each record, the joint fit of all, and the flutter speed that follows."""
