// Package atomicfile writes files whole or not at all.
package atomicfile

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// Write gives path the bytes that write produces. They go to a temporary file
// beside it, which takes its place only when all of them are on the disk, so
// that after any failure path is as it was. A file that exists keeps its
// permissions, and a symbolic link to one stays a link. A device or a pipe,
// which cannot be replaced, is written directly.
func Write(path string, write func(io.Writer) error) error {
	target, old, err := resolve(path)
	switch {
	case err != nil:
	case isStream(path, old):
		err = writeStream(target, write)
	default:
		err = replace(target, old, write)
	}
	return describe(path, err)
}

// Check reports why Write would fail to create path, so that a caller can say so
// before long work. It leaves nothing behind.
func Check(path string) error {
	target, old, err := resolve(path)
	if err != nil || isStream(path, old) {
		return describe(path, err)
	}
	f, err := createBeside(target)
	if err != nil {
		return describe(path, err)
	}
	return describe(path, cmp.Or(f.Close(), os.Remove(f.Name())))
}

// resolve returns the file that path stands for, and its state if it exists.
func resolve(path string) (target string, old fs.FileInfo, err error) {
	old, err = os.Stat(path)
	switch {
	case path == "":
		return "", nil, errors.New("the name is empty")
	case errors.Is(err, fs.ErrNotExist):
		return path, nil, nil
	case err != nil:
		return "", nil, err
	case old.IsDir():
		return "", nil, errors.New("it is a directory")
	case isStream(path, old):
		return path, old, nil
	}
	target, err = filepath.EvalSymlinks(path)
	return target, old, err
}

// isStream reports a device, a pipe, or a descriptor that is open already, such
// as /dev/stderr, whatever file may be behind it.
func isStream(path string, info fs.FileInfo) bool {
	return info != nil && (!info.Mode().IsRegular() || strings.HasPrefix(path, "/dev/std") || strings.HasPrefix(path, "/dev/fd/"))
}

// createBeside does not use os.CreateTemp, whose files ignore the umask.
func createBeside(target string) (*os.File, error) {
	dir, _ := filepath.Split(target)
	return os.OpenFile(dir+"."+rand.Text()+".tmp", os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

func replace(target string, old fs.FileInfo, write func(io.Writer) error) error {
	f, err := createBeside(target)
	if err != nil {
		return err
	}
	defer os.Remove(f.Name()) // finds nothing after the rename
	defer f.Close()
	if old != nil {
		if err := f.Chmod(old.Mode().Perm()); err != nil {
			return err
		}
	}
	if err := writeBuffered(f, write); err != nil {
		return err
	}
	if err := cmp.Or(f.Sync(), f.Close()); err != nil {
		return err
	}
	return os.Rename(f.Name(), target)
}

func writeStream(path string, write func(io.Writer) error) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	return cmp.Or(writeBuffered(f, write), f.Close())
}

func writeBuffered(f *os.File, write func(io.Writer) error) error {
	w := bufio.NewWriter(f)
	if err := write(w); err != nil {
		return err
	}
	return w.Flush()
}

// describe puts the caller's path in an error, in place of the temporary file's.
func describe(path string, err error) error {
	if err == nil {
		return nil
	}
	if e, ok := err.(*fs.PathError); ok && (e.Path == path || filepath.Ext(e.Path) == ".tmp") {
		err = e.Err
	}
	return &fs.PathError{Op: "cannot write", Path: path, Err: err}
}
