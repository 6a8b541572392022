from lexattr._reference.linking.chances import CERTAIN as CERTAIN
from lexattr._reference.linking.chances import likeliest_heads as likeliest_heads
from lexattr._reference.linking.chances import link_chances as link_chances
