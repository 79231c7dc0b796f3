"""Seizure lists: reading them, placing them in a recording, and writing ``events.tsv``.

``_sources`` and ``_sidecars`` find a recording's list, and ``_list_formats`` reads it into a
``_listing``, a table through ``_sheets``. ``_matching`` finds a recording's own rows,
``_placement`` the one reading of their times that fits, and ``_alignment`` what becomes of each.
The ``_review*`` modules hold the format of ``sktqwt review``, which is read like any other list.
"""
