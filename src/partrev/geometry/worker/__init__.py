"""The process that runs the kernel, which can hang, crash and print. Only `child` and `keeper` load the kernel."""
