"""Searching one OCR page, whose words have confidences. Each `# %%` starts a notebook cell.

Run it as `python alto_page.py PAGE.xml WORD`. It needs pandas and the extra `probxml[arrow]`.
"""

# %% Read the page once. Its WC scores become probabilities.
import sys

import probxml

path, word = sys.argv[1:]
page = probxml.Document(path)
print(*page.notes, sep="\n")

# %% Where is the word, and how likely is it to be on the page at all?
hits = f'//String[@CONTENT="{word}"]'
print(probxml.query(hits, page))
print("anywhere:", probxml.any_answer(hits, page, exact=True).exact)

# %% All the words as a table, and those that a proofreader should see first.
words = probxml.query("//String/@CONTENT", page).to_pandas()
print("expected number of right words:", round(words["probability"].sum(), 2))
print(words.nsmallest(3, "probability")[["value", "probability"]].to_string(index=False))

# %% Which single check would settle the most about the first line that has the word?
lines = f'//TextLine[String/@CONTENT="{word}"]'
choice = probxml.explain(lines, page, top=1).choices[0]
print("check:", choice.outcomes[0].keeps[0])

# %% Keep the lines as a view, and search it without the page.
view = probxml.materialize("//TextLine", page, name="lines")
print(probxml.plan(lines, view).summary)
print(probxml.query(lines, view))
