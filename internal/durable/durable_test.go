package durable_test

import (
	"errors"
	"io"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"

	"strikebook/internal/durable"
)

func TestAWrittenFileAndItsDirectoriesSurviveAPowerLoss(t *testing.T) {
	disk := vfs.NewCrashableMem()
	if err := errors.Join(durable.MkdirAll(disk, "a/b"), durable.WriteFile(disk, "a/b/f", []byte("kept"))); err != nil {
		t.Fatal(err)
	}
	if data, err := durable.ReadFile(disk.CrashClone(vfs.CrashCloneCfg{}), "a/b/f", 4); string(data) != "kept" {
		t.Errorf("%q, %v", data, err)
	}
	if _, err := durable.ReadFile(disk, "a/b/f", 3); err == nil {
		t.Error("a file over the limit was read")
	}
}

func TestAFailedWriteLeavesTheOldFileAndNothingElse(t *testing.T) {
	disk := vfs.NewMem()
	if err := durable.WriteFile(disk, "f", []byte("old")); err != nil {
		t.Fatal(err)
	}
	err := durable.Write(disk, "f", func(w io.Writer) error {
		_, _ = w.Write([]byte("ne"))
		return io.ErrShortWrite
	})
	data, _ := durable.ReadFile(disk, "f", 10)
	if names, _ := disk.List(""); !errors.Is(err, io.ErrShortWrite) || string(data) != "old" || len(names) != 1 {
		t.Errorf("%v: %q in %v", err, data, names)
	}
}

func TestADirectoryHasOneHolderAtATime(t *testing.T) {
	for dir, disk := range map[string]vfs.FS{t.TempDir(): vfs.Default, "": vfs.NewMem()} {
		lock, err := durable.Lock(disk, dir)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := durable.Lock(disk, dir); !errors.Is(err, durable.ErrLocked) {
			t.Errorf("second holder of %q: %v", dir, err)
		}
		lock.Close()
	}
}
