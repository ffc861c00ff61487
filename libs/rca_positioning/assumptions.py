"""What must be true of a train and its sensors for the bounds to hold. docs/localisation.md explains each."""

TOP_SPEED_MPS = 200.0
"""Above the 600 km/h of CLUG D2.1, MR_10."""
LEAST_ACCELERATION_LIMIT_MPS2 = 2.5
ACCELERATION_MARGIN = 2.0
"""Gravity aside, no train changes speed faster than this many times its type's rates, or the least limit."""

WHEEL_DIAMETER_ERROR = 0.02
"""The odometer's scale is within this share of the truth, and does not change during a run."""
UNSEEN_SLIP = 0.002
"""The most slip or slide that the slip monitor fails to show."""
SLIP_TOLERANCE = 0.5
"""Slip that it shows is right to within this share of the figure."""
WHEEL_SPEED_NOISE_MPS = 0.003
CREEP_RATE_PER_S = 0.0002
"""How fast the slip of a gripping wheel changes, other than when a fault begins or ends."""
ROUNDING_M = 0.002
"""Odometers and positions count whole millimetres."""

ACCELEROMETER_NOISE_MPS2 = 0.01
ACCELEROMETER_BIAS_MPS2 = 0.02
"""Of a healthy one. A faulty one may have any bias."""

MULTIPATH_JUMP_M = 0.5
"""A GNSS position that moves this much otherwise than the carrier phase says has jumped."""
MULTIPATH_LASTS_M = 250.0
"""Multipath is local: its error begins with a jump, and jumps again before the train has run this far."""
UNSEEN_MULTIPATH_M = 1.0
"""The largest multipath error whose jumps hide in the noise."""
