"""How records go to and from other systems: import and export."""
