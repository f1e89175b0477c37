// Package suggest finds the name that a mistyped word was meant to be.
package suggest

import (
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// longest bounds the words that are compared, as the cost is quadratic in length.
const longest = 100

// Closest returns the candidate that the fewest edits, case aside, turn word
// into, if they are few enough for a slip of the hand. The first wins a tie.
func Closest(word string, candidates []string) (string, bool) {
	word = strings.ToLower(word)
	length := utf8.RuneCountInString(word)
	if length > longest {
		return "", false
	}
	// Two swapped letters count as two edits, which words from four letters allow.
	best, allowed := "", min(length/2, 2+length/10)
	for _, c := range candidates {
		if gap := utf8.RuneCountInString(c) - length; max(gap, -gap) > allowed {
			continue
		}
		if d := levenshtein.ComputeDistance(word, strings.ToLower(c)); d <= allowed {
			best, allowed = c, d-1
		}
	}
	return best, best != ""
}

// Hint returns `; did you mean "name"?` for the closest candidate, or nothing.
func Hint(word string, candidates []string) string {
	if name, ok := Closest(word, candidates); ok {
		return `; did you mean "` + name + `"?`
	}
	return ""
}
