"""The dimensions, tolerances, datums and notes of an AP242 file, read from its records without the kernel."""
