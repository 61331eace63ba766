"""The register: sites, machines, rotors and sensor setups."""
