package frame

// Kind says what a stream or a sealed document holds.
type Kind struct {
	Name   string // for people, such as "snapshot"
	Magic  string // eight bytes that begin a stream
	Format uint32 // the format that this program writes, and the newest that it reads
}

// The kinds that docs/formats.md describes.
var (
	DataDirectory = Kind{Name: "data directory", Format: 1}
	Snapshot      = Kind{Name: "snapshot", Magic: "SBSNAP\r\n", Format: 1}
	Manifest      = Kind{Name: "backup manifest", Format: 1}
	Segment       = Kind{Name: "segment", Magic: "SBSEGM\r\n", Format: 1}
	Extract       = Kind{Name: "extract", Magic: "SBEXTR\r\n", Format: 1}
	History       = Kind{Name: "history stream", Magic: "SBHIST\r\n", Format: 1}

	// Kinds is all of them, for --version.
	Kinds = []Kind{DataDirectory, Snapshot, Manifest, Segment, Extract, History}
)
