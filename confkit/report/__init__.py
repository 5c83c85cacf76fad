"""What people see of a run: results.json, the HTML report with its plots, and RESULTS.md."""
