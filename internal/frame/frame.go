// Package frame gives files and streams a kind, a format number, compression
// and checksums.
//
// A stream is a prelude followed by blocks, with integers in little-endian order:
//
//	prelude  magic[8] format[4] crc[4]
//	block    length[4] crc[4] zstd[length]
//	end      a block of length 0
//
// Each CRC-32C goes on from the one before it, so a block that is dropped,
// repeated or moved fails like one that is altered.
package frame

import (
	"errors"
	"fmt"
	"hash/crc32"
	"sync"

	"github.com/klauspost/compress/zstd"
)

const (
	magicBytes   = 8
	preludeBytes = magicBytes + 4 + 4
	headBytes    = 4 + 4

	// blockBytes is the most that one block holds before compression.
	blockBytes = 256 << 10
	// maxPackedBytes leaves room for data that compression makes longer.
	maxPackedBytes = blockBytes + 1024
	// maxRatio bounds how far a block may inflate, so that a small file cannot
	// claim much memory. Real data stays well below it.
	maxRatio = 32
	// maxValueBytes bounds one value of WriteValue.
	maxValueBytes = 16 << 20
)

var (
	// ErrDamaged marks bytes that are not as they were written.
	ErrDamaged = errors.New("damaged")
	// ErrFormat marks intact data in a format that this program does not know.
	ErrFormat = errors.New("unknown format")
)

// Damaged returns an error that is ErrDamaged and gives the cause.
func Damaged(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrDamaged, fmt.Sprintf(format, args...))
}

func (k Kind) accept(format uint32) error {
	if format == 0 || format > k.Format {
		return fmt.Errorf("%w: this is %s format %d, and this program reads up to format %d; use a newer release",
			ErrFormat, k.Name, format, k.Format)
	}
	return nil
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Checksum extends a CRC-32C with data.
func Checksum(sum uint32, data []byte) uint32 { return crc32.Update(sum, castagnoli, data) }

// The options are constants, so neither constructor can fail.
var (
	encoder = sync.OnceValue(func() *zstd.Encoder {
		e, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderCRC(false),
			zstd.WithWindowSize(blockBytes), zstd.WithEncoderConcurrency(2))
		return e
	})
	decoder = sync.OnceValue(func() *zstd.Decoder {
		d, _ := zstd.NewReader(nil, zstd.WithDecoderMaxMemory(blockBytes))
		return d
	})
)
