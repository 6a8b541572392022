from lexattr._reference.common.columns import RowCoder as RowCoder
from lexattr._reference.common.columns import gather as gather
from lexattr._reference.common.columns import scatter as scatter
