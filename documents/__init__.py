"""PDFs, plots, quantities, and tables in and out. It has no models, and no business rule."""
