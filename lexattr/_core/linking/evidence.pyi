from lexattr._reference.linking.evidence import REACH as REACH
from lexattr._reference.linking.evidence import VALUE_BITS as VALUE_BITS
from lexattr._reference.linking.evidence import Evidence as Evidence
