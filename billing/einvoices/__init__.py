"""Invoices and credit notes as EN 16931 has them: as CII XML, inside a Factur-X PDF, or as XRechnung."""
