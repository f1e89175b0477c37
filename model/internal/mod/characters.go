package mod

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// typeset gives the operator for each sign that comes along when a formula is
// pasted from a paper or typed on an East Asian keyboard.
var typeset = map[rune]string{
	'≤': "<=", '≦': "<=", '⩽': "<=", '≥': ">=", '≧': ">=", '⩾': ">=", '≠': "!=", '≔': ":=",
	'×': "*", '·': "*", '⋅': "*", '∙': "*", '∗': "*", '÷': "/", '∕': "/", '⁄': "/",
	'∈': "in", '∪': "union", '∩': "inter", '∧': "and", '∨': "or", '¬': "not",
	'（': "(", '）': ")", '［': "[", '］': "]", '｛': "{", '｝': "}",
	'；': ";", '：': ":", '＝': "=", '＋': "+", '＊': "*", '／': "/",
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func isLetter(r rune) bool { return r == '_' || unicode.IsLetter(r) && !unicode.Is(unicode.Lm, r) }

func isNameRune(r rune) bool {
	return isLetter(r) || isDigit(r) || r >= utf8.RuneSelf && unicode.IsMark(r)
}

func isDataRune(r rune) bool {
	return isNameRune(r) || r == '.' || r == '+' || r == '∞' || isMinus(r)
}

// isMinus takes in the minus sign, the hyphens and the en dash.
func isMinus(r rune) bool {
	return r == '-' || r >= utf8.RuneSelf && strings.ContainsRune("−‐‑‒–﹣－", r)
}

// isBlank takes in no-break spaces, and the zero-width space and byte-order
// mark that copying and joining files leave behind.
func isBlank(r rune) bool { return unicode.IsSpace(r) || r == '\u200B' || r == '\uFEFF' }

// closingQuotes returns the runes that close a string opened by r. Word
// processors turn straight quotes into curly ones.
func closingQuotes(r rune) string {
	switch r {
	case '\'':
		return "'"
	case '"':
		return `"`
	case '‘', '’':
		return "‘’"
	case '“', '”', '„':
		return "“”"
	}
	return ""
}

// characterAdvice says what to write for a character that has no safe reading.
func characterAdvice(r rune) string {
	for _, c := range [...]struct{ characters, advice string }{
		{"⁰¹²³⁴⁵⁶⁷⁸⁹⁻ⁿˆ", ": write a power as x^2"},
		{"₀₁₂₃₄₅₆₇₈₉ᵢⱼ", ": write a subscript as x[1]"},
		{"…⋯", ": write a range as 1..n"},
		{"—", ": write - for minus"},
		{"√", ": write sqrt(x)"},
		{"\x1b", ": remove the terminal colour codes"},
		{"∑", ": write sum {i in 1..n}"},
		{"∏", ": write prod {i in 1..n}"},
	} {
		if strings.ContainsRune(c.characters, r) {
			return c.advice
		}
	}
	return ""
}

// tightComma reports whether source[i] is a comma between two digits.
func tightComma(source string, i int) bool {
	return i > 0 && i+1 < len(source) && source[i] == ',' && isDigit(rune(source[i-1])) && isDigit(rune(source[i+1]))
}

// checkComma fails if the token is a comma between two digits. It is called
// where such a comma is wrong or has two readings.
func (l *lexer) checkComma() { l.checkCommaAt(l.tok.at) }

func (l *lexer) checkCommaAt(at position) {
	if i := int(at - l.base); tightComma(l.source, i) {
		start := len(strings.TrimRight(l.source[:i], "0123456789."))
		fail(at, "%s has a decimal comma or a thousands separator: write numbers as 1234.5, and put a space after a comma between two numbers",
			shorten(l.source[start:i+1+numeralLength(l.source[i+1:])], 40))
	}
}

// checkGrouping fails if the numeral goes on after a thousands separator: an
// apostrophe, or a typographic space on a line that has plain ones too.
func (l *lexer) checkGrouping() {
	rest := l.source[l.offset:]
	r, size := utf8.DecodeRuneInString(rest)
	apostrophe := r == '\'' || r == '’'
	if !apostrophe && !(r >= utf8.RuneSelf && isBlank(r)) || span(rest[size:], isDigit) != 3 {
		return
	}
	start := int(l.tok.at - l.base)
	nearby := l.source[max(0, start-80):start]
	nearby = strings.TrimLeft(nearby[strings.LastIndexByte(nearby, '\n')+1:], " \t")
	following, _, _ := strings.Cut(shorten(rest, 80), "\n")
	if apostrophe || r != '\u00A0' || strings.ContainsAny(nearby+following, " \t") {
		fail(l.here(), "%s has a thousands separator (%U): write numbers as 1234.5, with plain spaces between them",
			l.source[start:l.offset+size+3], r)
	}
}
