"""From a user's file to a table, a summary and a figure: shared by the command and the workflow."""
