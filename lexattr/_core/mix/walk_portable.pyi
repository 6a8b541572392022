NAME: str
WALK: object
