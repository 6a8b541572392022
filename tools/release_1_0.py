"""What tools/check_promises.py needs to know about release 1.0 and its tests."""

COMMIT = "ffd608c"

# Tests of kernels, of private modules and of the repository itself, not of the interface.
PRIVATE_TESTS = """
    atomic attraction_kernels backend characters compare_benchmark dask_example fixedpoint fuzz mix_kernels ppm_kernel
    rangecoder
"""

# These depend on the machine's speed.
TIMED_TESTS = "test_ctrl_c_stops_a_long_call_and_its_threads test_signals_are_heard_in_every_phase"

# The other tests reach for private names too, to set a scene. These patterns follow the names that have moved.
MOVES = {
    r"from lexattr import _writer": "from lexattr._frames import writer as _writer",
    r"lexattr\._(scanner|frame|writer)\b": r"lexattr._frames.\1",
    r"(from lexattr import .*), _modelfile": r"\1\nfrom lexattr._models import modelfile as _modelfile",
    r"(from lexattr import .*), _cancel": r"\1\nfrom lexattr._support import cancel as _cancel",
    r"lexattr\._(modelfile|model|extension_lengths)\b": r"lexattr._models.\1",
    r"lexattr\._(sections|threads|atomic)\b": r"lexattr._support.\1",
    r"\"lexattr\._file\"": '"lexattr._io.file"',
    r"lexattr\._commands\.lxa_": "lexattr._commands.lxa.",
    r"lexattr\._commands\.lxa(\"| import)": r"lexattr._commands.lxa.main\1",
    r"lexattr\._commands(\.main|\.train|\.text_input| import text_input)": r"lexattr._commands.lexattr\1",
    r"lexattr\.methods\._grammar_rules": "lexattr.methods._grammar.rules",
    r"(from lexattr.methods import .*), _ppm_text": r"\1\nfrom lexattr.methods._ppm import text as _ppm_text",
    r", _attraction_model, _attraction_text": (
        "\nfrom lexattr.methods._attraction import model as _attraction_model, text as _attraction_text"
    ),
    r"blocks, encodings, survey": "blocks, survey\nfrom lexattr._text import encodings",
    r"_backend\.(rangecoder|characters|fixedpoint)\b": r"_backend.common.\1",
    r"_backend\.extension_tree": "_backend.extension.tree",
    r"_backend\.grammar\.": "_backend.grammar.rules.",
    r"_backend\.ppm\.": "_backend.ppm.model.",
    r"\"_(ppm|attraction)_(text|model)\.": r'"_\1.\2.',
    r"lexattr\.methods\._codec import BLOCK_HEAD_SIZE": "lexattr._support.limits import BLOCK_HEAD_SIZE",
    r"read_lines, read_text": 'read_lines\nread_text = lambda *given: "".join(f"{x}\\\\n" for x in read_lines(*given))',
}

# The tests that fail, by what they do. A name stands for all of its parameters.
FAILURES = {
    "ask for exactly 1.0's names, verbs, methods or golden files, and there are more": """
        test_modules test_names_and_functions test_classes test_records test_help_and_version test_no_file_is_missing
        test_every_method_and_recipe_is_there test_the_tool_adds_what_is_missing_and_changes_nothing
    """,
    "take a version number for a future one that is now in use": """
        test_a_newer_format_is_named test_a_body_that_breaks_a_rule_is_refused
    """,
    "expect levels 1 and 2 to be mix when no method is named": """
        test_sizes_on_the_prose_suite test_levels_share_three_recipes
    """,
    "expect a refusal of lone surrogates, of zeros after a frame, or of a compressed text, which are now read": """
        test_bad_samples test_trailing_junk_is_an_error_everywhere test_a_compressed_file_is_named
    """,
    "expect the tag _ in CoNLL-U, which its validator rejects": "test_conllu",
    "expect the commands not to clean invisible characters, which now takes --exact": """
        test_the_user_s_text_stays_text_in_tables_and_json test_explain_lists_pieces_when_it_has_no_colour
        test_explain_in_colour test_explain_as_a_page
    """,
    "show the parts of a repetitive text, and flushed blocks that did not form a chain": "test_examples",
    "expect a loaded linker that learns or merges to save the very bytes of one training, not just its counts": """
        test_a_loaded_linker_is_the_one_that_was_saved test_saved_linkers_are_used_merged_and_taught_more
    """,
    "look into private objects, layouts or source files that have changed": """
        test_pickles_name_only_what_will_stay test_texts_are_read_as_a_stream test_sentences_may_be_given_as_words
        test_text_that_runs_the_other_way_gets_the_mirror_image_of_the_tree test_the_layout test_relative_links
        test_words_with_like_neighbours_share_a_class_and_its_attraction test_normalizing_loses_nothing
        test_an_unknown_word_takes_the_habits_of_its_ending test_the_side_of_the_head_is_learned_from_raw_text
        test_recipes_never_change test_attraction_earns_its_place_from_level_4
        test_a_trained_grammar_comes_from_the_first_samples_and_the_tables_from_all test_example_1
        test_the_code_lengths_of_example_1
    """,
}
