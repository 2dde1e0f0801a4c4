"""What TechDraw saves: views, dimensions and notes, in a draughtsman's words. Nothing here needs the kernel."""
