"""Recipe 7's ensemble: the smallest sizes that were found at the speed of zpaq's best level."""

from lexattr._reference.ensemble.plan import (
    Attractors,
    Caches,
    Ensemble,
    Facets,
    Lanes,
    Mixer,
    Nodes,
    Pairs,
    Plan,
    Recall,
    Shortcut,
    Targets,
)

# fmt: off
ENSEMBLE = Ensemble(
    words=Plan(
        histories=Lanes(
            "word1+word2 word1+word2+word3 word1 content1+class1 word2 suffix1+words8 content2+class1 words8 words4"
            " stem1 word2+word3 suffix1+ending2 opener+class1 words6 word1+word3 shape6 shape4 shape2"
            " line_opener+token1 shape3 token1+word2 kind2+word3 last_head+line_head+line_words follower",
            weight=6144, gain=22, inertia=32, table_bits=24,
        ),
        history_prior=12,
        hashed=Lanes(
            "word1+cases class1+class2 class1+role1 class1+class2+class3 new1+word2 kind1 frequent1+class1 suffix1"
            " punctuation+roles content1 era frequent1+frequent2 word1+word2 match+matched line_head+shape2 shape3"
            " overflow class1+form1 bracket+kind1+form1 follower forms shape2 line_head+line_words+kind1 last1",
            weight=4096, gain=68, inertia=24, table_bits=25,
        ),
        nodes=Nodes(gain=38, inertia=1600, recent_gain=96, recent_decay=33, recent_weight=600),
        mixer=Mixer(
            selectors="class1 word1 matched form1+kind1 shape2",
            rate=2600, patience=30000, tolerance=700, units=8, unit_rate=10400, output_rate=2100,
        ),
        attractors=Attractors(
            "word1 last1 follower content1 suffix1 class1+class2 word1+word2 class1+class2+class3 stem1 frequent1"
            " token1 shape2 line_head ending1 class1 class2 punctuation+roles class3 match sentence quotes",
            dimensions=64, weight=1480, node_rate=40000, attractor_rate=72000, table_bits=19,
            window=(13100, 11100, 9500, 8000, 6800, 5800, 4900),
            topics=(8200, 7600, 7100, 6600, 6100, 5700, 5300, 4900),
            carry_rate=2500, strength_rate=12000, steering_rate=1200, others_share=8, pull_share=12,
            facets=Facets("class1", rarities=6, rate=24000),
            targets=Targets(span=256, weight=1000, rivals=32, turnover=4, rate=130000, own_rate=250000),
            pairs=Pairs(weight=1000, gain=200, inertia=70),
        ),
        caches=Caches(half_lives=(4, 6, 9, 12), smoothing=109, weight=400),
        recalls=(
            Recall(
                size=64, fade=19660, smoothing=68, weight=800, occurrences=6, after=3, nearness=26200, most_bucket=10,
            ),
            Recall(
                size=64, fade=32300, smoothing=68, weight=800, occurrences=2, after=12, before=12, nearness=29500,
                least_distance=30, most_bucket=7, frequent=False,
            ),
            Recall(size=32, fade=32600, smoothing=680, weight=800, occurrences=4),
        ),
    ),
    spelling=Plan(
        histories=Lanes(
            "letters3 prefix letters5 prefix+word1 letters3+era+known letters4 letters6 dropped+added",
            weight=3850, gain=57, inertia=112, table_bits=21,
        ),
        history_prior=44,
        hashed=Lanes(
            "letter1 letters2 known+rest_length letters4 rest_length+letters2 letter1+class1 letters3"
            " letter1+position letters2+ending1 guess+guess_left guess_rest+letter1 guess+sharing+kin_age"
            " dropped+added part_guess+part_left+part_length letter2+letter3 letter2",
            weight=6144, gain=120, inertia=20, table_bits=23,
        ),
        nodes=Nodes(gain=14, inertia=150, recent_gain=128, recent_decay=1, recent_weight=160),
        mixer=Mixer(
            selectors="known+rest_length position letter1 guess_left+departed part_length+part_left sharing"
            " kind1+form1 letters2",
            rate=1600, patience=50000, tolerance=400, units=8, unit_rate=8000, output_rate=2000,
        ),
        attractors=Attractors(
            "letter1 letter2 letter3 letters2 letters3 ending1 class1 position guess guess_rest dropped+added"
            " known+rest_length letters4 prefix letters5 letter1+position rest guess+sharing",
            dimensions=64, weight=1480, node_rate=64000, attractor_rate=190000, table_bits=17, carry_rate=1500,
            steering_rate=1400, others_share=3, pull_share=10, facets=Facets("letter1", rarities=7, rate=40000),
        ),
    ),
    separators=Plan(
        histories=Lanes(
            "word1+word2 word1+word2+word3 word1 words4+forms token1+word1 shape3+word1 shape2+kind1 line_head+word1",
            weight=1000, gain=96, inertia=110, table_bits=20,
        ),
        history_prior=10,
        hashed=Lanes(
            "kind1+kind2+separator1 column+kind1 overflow+kind1+roles kind1+kind2+quotes word2+kind1 usual+kind1"
            " slack+kind1 line_opener+kind1 word1+separator1 kind2+slack class1+class2 match_form+matched+kind1"
            " last_forms+kind1 line_head+line_words+kind1 shape2+kind1 forms+kind1 bracket+kind1+kind2"
            " column+line_head word1+overflow token1+class1 last_head+line_head+kind1 scripts length1+usual"
            " slack+overflow",
            weight=7400, gain=98, inertia=10, table_bits=22,
        ),
        nodes=Nodes(gain=128, inertia=150, recent_gain=224, recent_decay=8, recent_weight=600),
        mixer=Mixer(selectors="kind1 overflow kind2+form1 line_head", rate=3300, patience=30000, tolerance=30),
        attractors=Attractors(
            "kind1 kind2+form1 word1 word2 column overflow slack usual line_head class1 class2 length1",
            dimensions=32, weight=1480, node_rate=110000, attractor_rate=160000, table_bits=16, strength_rate=28000,
            others_share=10, pull_share=10,
        ),
        shortcut=Shortcut("kind1+kind2+overflow", miss=100),
    ),
    case=Plan(
        histories=Lanes(
            "word1+word2 word1 word1+word2+word3 word1+case1 words4 token1+word1 word1+role1+form1 stem1",
            weight=1000, gain=38, inertia=110, table_bits=20,
        ),
        history_prior=2,
        hashed=Lanes(
            "word1+role1+kind2 class1+class2 word2+case1 kind2+length1+separator1 ending1+new1 stem1 cases+role1"
            " word1+cases word2+word3+case2 line_opener+case1 roles+quotes+separator1 match_form+matched"
            " last_forms+kind2 kin_case+departed+kind2 shape2+separator1 suffix1",
            weight=4900, gain=140, inertia=27, table_bits=22,
        ),
        nodes=Nodes(gain=64, inertia=100, recent_gain=150, recent_decay=19, recent_weight=600),
        mixer=Mixer(selectors="kind2 cases length1 new1+last_forms", rate=4400, patience=20000, tolerance=30),
        attractors=Attractors(
            "kind2+form1 word1 word2 class1 class2 cases ending1 last_forms stem1 line_head sentence",
            dimensions=32, weight=1480, node_rate=110000, attractor_rate=160000, table_bits=16, strength_rate=32000,
            others_share=10, pull_share=10,
        ),
        shortcut=Shortcut("word1+kind2", miss=150),
    ),
    counts=Plan(
        histories=Lanes(),
        history_prior=1,
        hashed=Lanes(
            "letters2 class1 era position known+rest_length role1+position kin_bucket+departed kin_age+departed"
            " letter1 letters3 word1 sharing+guess_left dropped+added shape2 position+era kind1+form1+position",
            weight=4900, gain=120, inertia=64, table_bits=19,
        ),
        nodes=Nodes(gain=64, inertia=100, recent_gain=96, recent_decay=13, recent_weight=600),
        mixer=Mixer(selectors="position departed", rate=3000, patience=30000, tolerance=40),
        attractors=Attractors(
            "letters2 letters3 position kin_bucket+departed kin_age+departed class1 sharing+guess_left era"
            " dropped+added kind1+form1",
            dimensions=16, weight=1480, node_rate=74000, attractor_rate=130000, table_bits=15, others_share=3,
            pull_share=10,
        ),
    ),
    classes=Plan(
        histories=Lanes(),
        history_prior=1,
        hashed=Lanes(
            "class1 letters2 letters3 letter1 class1+class2 bucket word1 letters4 class2 position era class1+letter1"
            " kin_class+departed kin_class+added dropped+added shape2",
            weight=12700, gain=110, inertia=32, table_bits=21,
        ),
        nodes=Nodes(gain=16, inertia=510, recent_gain=64, recent_decay=13, recent_weight=100),
        mixer=Mixer(selectors="bucket", rate=4000, patience=100000, tolerance=130),
        attractors=Attractors(
            "letter1 letters2 letters3 kin_class word1 class1 class2 bucket dropped+added ending1",
            dimensions=32, weight=1480, node_rate=74000, attractor_rate=190000, table_bits=15, strength_rate=32000,
            steering_rate=4000, others_share=3, pull_share=10,
        ),
    ),
    ideographs=Plan(
        histories=Lanes(
            "word1+word2 word1+word2+word3 word1 content1+class1 word2 words4 word2+word3 content1+content2 words6"
            " word1+word3 run run+last_run content1 match+matched shape4 scripts+word1",
            weight=6144, gain=22, inertia=32, table_bits=24,
        ),
        history_prior=8,
        hashed=Lanes(
            "word1 class1+class2 class1+role1 class1+class2+class3 new1+word2 kind1 frequent1+class1"
            " punctuation+roles content1 era frequent1+frequent2 scripts word1+word2 run scripts+run_length+word1"
            " word2+class1 match+matched bracket+scripts shape2 shape3 follower sentence+role1 last_run+scripts"
            " class2+word1",
            weight=4096, gain=68, inertia=24, table_bits=25,
        ),
        nodes=Nodes(gain=38, inertia=1600, recent_gain=96, recent_decay=33, recent_weight=600),
        mixer=Mixer(
            selectors="class1 roles word1 class2 matched scripts",
            rate=2900, patience=30000, tolerance=500, units=8, unit_rate=10400, output_rate=2100,
        ),
        attractors=Attractors(
            "word1 kind1 content1 class1+class2 word1+word2 content2 frequent1 shape2 class1 class2 word2 word3 run"
            " last_run scripts bracket class3",
            dimensions=48, weight=1480, node_rate=52000, attractor_rate=65000, table_bits=19,
            window=(13100, 11100, 9500, 8000, 6800, 5800, 4900),
            topics=(8200, 7600, 7100, 6600, 6100, 5700, 5300, 4900),
            carry_rate=2500, strength_rate=12000, steering_rate=1800, others_share=10, pull_share=12,
            facets=Facets("class1", rarities=6, rate=24000),
            targets=Targets(span=256, weight=1000, rivals=32, turnover=2, rate=100000, own_rate=125000),
            pairs=Pairs(weight=1000, gain=200, inertia=70),
        ),
        caches=Caches(half_lives=(4, 6, 9, 12), smoothing=136, weight=400),
        recalls=(
            Recall(
                size=64, fade=19660, smoothing=68, weight=800, occurrences=4, after=5, nearness=26200, most_bucket=10,
            ),
            Recall(
                size=128, fade=31800, smoothing=68, weight=800, occurrences=2, after=12, before=12, nearness=29500,
                least_distance=30, most_bucket=7, frequent=False,
            ),
        ),
    ),
)
