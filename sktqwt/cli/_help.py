"""What --help and the manual's command reference say about each command, besides its flags."""

# For each command: what it does, and its examples with their purposes.
_HELP = {
    "demo": (
        "Classify segments and detect seizures in simulated EEG, to show that sktqwt runs.",
        {
            "Run it, and keep the page of detections": "--report demo.html",
            "Write a simulated study for the manual's guides": "--study practice/",
        },
    ),
    "inspect": (
        "Show how a recording, a seizure list or a folder is understood: what is used, what is "
        "left out, and why. It writes nothing.",
        {
            "Check a recording's rate, channels and seizures": "night.edf",
            "Check the files and patients of a study": "study/",
            "See where a list's rows fall in a recording": "night.edf --annotations diary.csv",
        },
    ),
    "detect": (
        "Find likely seizures in scalp EEG, and write them as events for a person to review.",
        {
            "Screen one recording": "night.edf -o events.tsv --report page.html",
            "Screen a folder with a model of your own": "study/ -o found/ --model my.sktqwt",
        },
    ),
    "review": (
        "Open recordings in your browser, to judge the detector's events and add what it missed. "
        "Each decision is saved at once. It runs on your own machine until you press Ctrl+C.",
        {
            "Detect and review a folder, or go on where you stopped": "study/ -o review/",
            "Review earlier detections": "study/ -o review/ --detections found/",
        },
    ),
    "merge": (
        "Take a colleague's decisions into your review, and say how far you agree. Theirs count "
        "where you have not decided. Where you differ, the time is unsure until you settle it in "
        "'sktqwt review'.",
        {
            "Take in a folder of downloads": "study/ -o review/ --from downloads/ --name bob",
            "Take in another review's folder": "study/ -o review/ --from second/ --name eva",
        },
    ),
    "score": (
        "Compare detections with the true seizures, and count those found and the false alarms. "
        "The rules are those of SzCORE, a standard for scoring seizure detectors.",
        {
            "Score a folder of detections, by patient": "study/ found/",
            "Score one recording": "reference.tsv events.tsv",
        },
    ),
    "train": (
        "Make a detector from recordings whose seizures are marked. With --from it adapts an "
        "existing one, which is the better start for a few patients.",
        {
            "Adapt the shipped detector to a review": "review/ --from shipped -o my.sktqwt",
            "Train from nothing": "study/ -o my.sktqwt",
        },
    ),
    "evaluate": (
        "Measure the seizures found and the false alarms for each patient. Without --model it "
        "trains a new detector for each fold of patients, which takes minutes for each.",
        {
            "Test a model on other patients": "others/ --model my.sktqwt --report result.html",
            "Cross-validate by patient": "study/ --folds 5",
        },
    ),
    "locate": (
        "Give the side and the leading channels of each seizure, and rank intracranial contacts. "
        "Scalp EEG without labels is screened with the shipped detector first. It has been tried "
        "on very few patients, and must not guide surgery.",
        {
            "Rank the contacts of one recording": "implant.edf -o located/",
            "Rank each patient's contacts, and score them against soz": "bids/ -o located/",
        },
    ),
    "features": (
        "Write a table of features for other software, with a row for each window and channel.",
        {
            "Describe every 8 s of some recordings": "*.edf -o table.csv",
            "Use a paper's features, at one rate": "study/ -o table.csv --set qen --resample 128",
        },
    ),
    "reproduce": (
        "Repeat a paper's experiments on your copy of its data, and print each measured figure "
        "beside the published one.",
        {
            "Repeat the paper on multiscale k-NN entropy": "qen --data bonn/",
            "Test the seizure papers on new patients": "patients --data study/",
        },
    ),
}


def description(command: str) -> str:
    return _HELP[command][0]


def examples(command: str) -> str:
    pairs = _HELP[command][1].items()
    return "examples:\n" + "\n".join(f"  # {why}\n  sktqwt {command} {line}" for why, line in pairs)
