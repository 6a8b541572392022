from lexattr._reference.linking.tree import MARK as MARK
from lexattr._reference.linking.tree import links as links
from lexattr._reference.linking.tree import with_marks as with_marks
