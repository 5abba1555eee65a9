"""When the rig is to be made safe, and what that means."""
