"""Tables, figures and a report from the simulation's records."""
