"""What a job works with: the devices, their latest readings, the operator and the recorder."""
