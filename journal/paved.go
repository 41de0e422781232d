package journal

import "github.com/cockroachdb/pebble/v2/vfs"

// A pavedFile is a new WAL that has zeros written ahead of its end. A sync that
// lengthens a file must also write the file system's own records, and takes up
// to twice as long. Pebble reads zeros as the end of a log, and spares its
// older logs this cost by using them again.
type pavedFile struct {
	vfs.File
	written, paved int64
}

var paving [256 << 10]byte

func (f *pavedFile) Write(p []byte) (int, error) {
	n, err := f.File.Write(p)
	if f.written += int64(n); err == nil && f.written > f.paved {
		_, err = f.WriteAt(paving[:], f.written)
		f.paved = f.written + int64(len(paving))
	}
	return n, err
}
