"""What survives power-off. `layout` says where, `record` how it is checked, `journal` how it is
changed safely, and `store` is what the terminal uses."""
