package nl

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strconv"
)

// scanner reads the items of a text or binary file. It keeps the first error and
// returns zeros from then on, so callers need only test ok before they index by
// what they read, and in loops.
type scanner struct {
	name  string
	data  []byte
	at    int              // the next byte
	item  int              // where the latest item starts
	order binary.ByteOrder // nil in text, and in the header of a binary file
	err   error
}

func (s *scanner) ok() bool { return s.err == nil }

// fail records an error at the latest item.
func (s *scanner) fail(format string, args ...any) {
	if !s.ok() {
		return
	}
	place := fmt.Sprintf("%s: byte %d", s.name, s.item)
	if s.order == nil {
		before := s.data[:s.item]
		count := func(end string) int { return bytes.Count(before, []byte(end)) }
		place = fmt.Sprintf("%s:%d", s.name, 1+count("\n")+count("\r")-count("\r\n"))
	}
	s.err = fmt.Errorf("%s: %s", place, fmt.Sprintf(format, args...))
}

func (s *scanner) failTruncated(what string) {
	s.fail("the file ends where %s should be: it is truncated", what)
}

// take returns the next n bytes of a binary file, or 8 zeros if it has too few.
func (s *scanner) take(n int, what string) []byte {
	s.item = s.at
	if !s.ok() || n > len(s.data)-s.at {
		s.failTruncated(what)
		return make([]byte, 8)
	}
	s.at += n
	return s.data[s.item:s.at]
}

func isBlank(c byte) bool   { return c == ' ' || c == '\t' }
func isLineEnd(c byte) bool { return c == '\n' || c == '\r' }

// hasField skips blanks, and reports whether the text line has another field.
func (s *scanner) hasField() bool {
	for s.at < len(s.data) && isBlank(s.data[s.at]) {
		s.at++
	}
	return s.ok() && s.at < len(s.data) && !isLineEnd(s.data[s.at]) && s.data[s.at] != '#'
}

// field returns the next field of a text line.
func (s *scanner) field(what string) []byte {
	present := s.hasField()
	s.item = s.at
	if !present {
		if s.at == len(s.data) {
			s.failTruncated(what)
		}
		s.fail("the line ends where %s should be", what)
		return nil
	}
	for ; s.at < len(s.data); s.at++ {
		if c := s.data[s.at]; isBlank(c) || isLineEnd(c) || c == '#' {
			break
		}
	}
	return s.data[s.item:s.at]
}

// endLine moves to the next text line that is not empty or a comment.
func (s *scanner) endLine() {
	if s.order != nil {
		return
	}
	if s.hasField() {
		s.fail("unexpected %.40q at the end of the line", s.field(""))
	}
	for s.ok() && !s.hasField() && s.at < len(s.data) {
		s.skipLine()
	}
}

// skipLine moves past exactly one line end.
func (s *scanner) skipLine() {
	for s.at < len(s.data) && !isLineEnd(s.data[s.at]) {
		s.at++
	}
	if bytes.HasPrefix(s.data[s.at:], []byte("\r\n")) {
		s.at++
	}
	s.at = min(s.at+1, len(s.data))
}

// letter returns the byte that opens a segment, a token or a pair of limits.
func (s *scanner) letter(what string) byte { return s.take(1, what)[0] }

// integer reads an integer that takes 4 bytes in a binary file.
func (s *scanner) integer(what string) int {
	if s.order != nil {
		return int(int32(s.order.Uint32(s.take(4, what))))
	}
	text := s.field(what)
	i, err := strconv.ParseInt(string(text), 10, 32)
	if errors.Is(err, strconv.ErrRange) {
		s.fail("%.40s is too large for %s", text, what)
	} else if err != nil {
		s.fail("expected %s, found %.40q", what, text)
	}
	if !s.ok() {
		return 0
	}
	return int(i)
}

// index reads an integer from 0 to limit-1.
func (s *scanner) index(what string, limit int) int {
	i := s.integer(what)
	switch {
	case limit == 0:
		s.fail("%d is out of range for %s: the header declares none", i, what)
	case i < 0 || i >= limit:
		s.fail("%d is out of range for %s, which runs from 0 to %d", i, what, limit-1)
	default:
		return i
	}
	return 0
}

// count reads the number of items that follow, each of at least one byte.
func (s *scanner) count(what string) int {
	n := s.integer(what)
	switch {
	case n < 0:
		s.fail("%s is negative: %d", what, n)
	case n > len(s.data)-s.at:
		s.fail("%s is %d, more than the rest of the file can hold: it is truncated or the count is wrong", what, n)
	default:
		return n
	}
	return 0
}

// real reads a number, which may be infinite.
func (s *scanner) real(what string) float64 {
	var v float64
	if s.order != nil {
		v = math.Float64frombits(s.order.Uint64(s.take(8, what)))
	} else {
		text := s.field(what)
		var err error
		v, err = strconv.ParseFloat(string(text), 64)
		if err != nil && bytes.ContainsRune(text, ',') {
			s.fail("%.40q has a decimal comma: write the file with decimal points", text)
		} else if err != nil && !errors.Is(err, strconv.ErrRange) {
			s.fail("expected %s, found %.40q", what, text)
		}
	}
	if math.IsNaN(v) {
		s.fail("%s is NaN", what)
	}
	return v
}

func (s *scanner) finite(what string) float64 {
	v := s.real(what)
	if math.IsInf(v, 0) {
		s.fail("%s is infinite", what)
	}
	return v
}

// word reads the name of a suffix or function.
func (s *scanner) word(what string) string {
	if s.order != nil {
		return string(s.take(s.count("the length of "+what), what))
	}
	return string(s.field(what))
}
