// Package suggest finds the name that a mistyped word was meant to be.
package suggest

import (
	"strconv"
	"strings"
)

// longest bounds the words that are compared, as the cost is quadratic in length.
const longest = 100

// Closest returns the candidate that the fewest edits, case aside, turn word
// into, if they are few enough for a slip of the hand. The first wins a tie.
func Closest(word string, candidates []string) (string, bool) {
	typed := []rune(strings.ToLower(word))
	if len(typed) > longest {
		return "", false
	}
	best, allowed := "", min(3, (len(typed)+1)/3)
	for _, c := range candidates {
		meant := []rune(strings.ToLower(c))
		if gap := len(meant) - len(typed); max(gap, -gap) > allowed {
			continue
		}
		if d := edits(typed, meant); d <= allowed {
			best, allowed = c, d-1
		}
	}
	return best, best != ""
}

// Hint returns `; did you mean "name"?` for the closest candidate, or nothing.
func Hint(word string, candidates []string) string {
	if name, ok := Closest(word, candidates); ok {
		return "; did you mean " + strconv.Quote(name) + "?"
	}
	return ""
}

// edits counts the insertions, deletions, substitutions and swaps of neighbours
// that turn a into b. row[j] is that count for a[:i] and b[:j].
func edits(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range b {
			row[j+1] = 1 + min(row[j], old[j+1], old[j])
			if a[i] == b[j] {
				row[j+1] = old[j]
			} else if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], 1+older[j-1])
			}
		}
	}
	return row[len(b)]
}
