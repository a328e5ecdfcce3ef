"""Keys, signing and verification."""

import warnings

# cryptography warns of what it will drop one day: DSA, which pyHanko imports, and the liberties
# that some authorities take in certificates. A user can act on neither.
warnings.filterwarnings("ignore", category=UserWarning, module=r"pyhanko|reports\.signing")
