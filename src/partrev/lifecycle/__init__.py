"""A part on its way to the shop: release states and letters, bills of materials, and packages for suppliers."""
