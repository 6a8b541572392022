from lexattr._reference.attraction.wordtree import LINK_BITS as LINK_BITS
from lexattr._reference.attraction.wordtree import code_gaps as code_gaps
from lexattr._reference.attraction.wordtree import code_terms as code_terms
from lexattr._reference.attraction.wordtree import count_terms as count_terms
from lexattr._reference.attraction.wordtree import rebuild as rebuild
from lexattr._reference.attraction.wordtree import transmission_order as transmission_order
