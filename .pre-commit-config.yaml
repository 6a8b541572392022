# The tools come from the `lint` extra of the active environment, as they do in .ci/run.
repos:
  - repo: local
    hooks:
      - { id: ruff-check, name: ruff check, entry: ruff check --fix, language: system, types_or: [python, pyi] }
      - { id: ruff-format, name: ruff format, entry: ruff format, language: system, types_or: [python, pyi] }
      - { id: cython-lint, name: cython-lint, entry: cython-lint, language: system, files: '\.(pyx|pxd|pxi)$' }
      - { id: mypy, name: mypy, entry: mypy, language: system, files: ^lexattr/, pass_filenames: false }
      - { id: imports, name: import-linter, entry: lint-imports, language: system, files: ^lexattr/, pass_filenames: false }
