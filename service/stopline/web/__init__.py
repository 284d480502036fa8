"""What people see: the dashboard's page, the SVG pictures and the printable report."""
