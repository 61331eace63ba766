"""Each rotor's ledger: the pieces that are on it, and how jobs, engineers and overhauls change that."""
