"""How measurements come in: instruments and their enrolment, and raw recordings."""
