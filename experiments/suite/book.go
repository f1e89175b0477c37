package suite

import (
	"fmt"
	"io/fs"
	"path"
	"strconv"
	"strings"

	"github.com/fsqp/fsqp/core"
)

// bookEntries lists the files of hs/. Each opens with a comment that holds what
// is known of the problem, one field to a line:
//
//	# Hock-Schittkowski 112: the description
//	# published: the book's optimal value
//	# point:     the book's solution
//	# optimum:   the true value, where the book's is off
//	# local:     the values of other local solutions
//	# note:      text, which may go on in lines that are
//	#   indented
//
// Only the first two are required. The files are part of the program, so a
// fault in one is a panic.
func bookEntries() []Entry {
	var book []Entry
	for _, file := range must(fs.Glob(files, "hs/*.mod")) {
		source := string(must(files.ReadFile(file)))
		title, fields := header(source)
		optimum := numbers(fields["optimum"] + " " + fields["published"])[0]
		book = append(book, Entry{
			Name:        strings.TrimSuffix(path.Base(file), ".mod"),
			Description: title,
			Published:   numbers(fields["published"])[0],
			Point:       numbers(fields["point"]),
			Note:        fields["note"],
			source:      source,
			build:       func(int) (*core.Problem, error) { return readModel(file) },
			optimum:     func(int) float64 { return optimum },
			local:       numbers(fields["local"]),
		})
	}
	return book
}

// header splits a file's opening comment into its description and its fields.
func header(source string) (title string, fields map[string]string) {
	fields = map[string]string{}
	var key string
	for line := range strings.Lines(source) {
		line, ok := strings.CutPrefix(strings.TrimSpace(line), "# ")
		if !ok {
			break
		}
		if strings.HasPrefix(line, " ") {
			fields[key] += " " + strings.TrimSpace(line)
			continue
		}
		var value string
		key, value, _ = strings.Cut(line, ": ")
		if title == "" {
			title = value
		} else {
			fields[key] = value
		}
	}
	return title, fields
}

func numbers(text string) []float64 {
	var values []float64
	for word := range strings.FieldsSeq(text) {
		values = append(values, must(strconv.ParseFloat(word, 64)))
	}
	return values
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(fmt.Sprintf("suite: an embedded file is faulty: %v", err))
	}
	return v
}
