package access

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	"github.com/pelletier/go-toml/v2"

	"strikebook/internal/tomlfile"
)

type document struct {
	Credentials []Credential `toml:"credential"`
}

const fileHeading = `# Who may call this node. A running node takes up a change within a second.
# "core credential" rewrites this file, and keeps no comments.

`

// ReadFile reads and checks a credentials file.
func ReadFile(path string) ([]Credential, error) {
	text, err := tomlfile.ReadText(path)
	if err != nil {
		return nil, err
	}
	return parse(path, text)
}

func parse(path string, text []byte) ([]Credential, error) {
	var doc document
	if err := tomlfile.Decode(path, text, &doc); err != nil {
		return nil, err
	}
	if err := check(doc.Credentials); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return doc.Credentials, nil
}

func check(credentials []Credential) error {
	if len(credentials) == 0 {
		return errors.New("a credentials file must hold at least one credential")
	}
	names, digests := map[string]bool{}, map[string]string{}
	for i := range credentials {
		c := &credentials[i]
		if err := c.normalize(); err != nil {
			return fmt.Errorf("credential %.64q: %w", c.Name, err)
		}
		if names[c.Name] {
			return fmt.Errorf("there is already a credential named %s", c.Name)
		}
		if twin := digests[c.SHA256]; twin != "" {
			return fmt.Errorf("credentials %s and %s have the same token", twin, c.Name)
		}
		names[c.Name], digests[c.SHA256] = true, c.Name
	}
	return nil
}

// Format gives the text of a file that holds the credentials.
func Format(credentials []Credential) ([]byte, error) {
	if err := check(credentials); err != nil {
		return nil, err
	}
	text, err := toml.Marshal(document{credentials})
	return append([]byte(fileHeading), text...), err
}

// Add puts a credential into a file, which it creates if need be, and returns
// its token.
func Add(path string, credential Credential) (token string, err error) {
	token = credential.Issue()
	return token, edit(path, true, func(all []Credential) ([]Credential, error) { return append(all, credential), nil })
}

// Rotate gives a credential a new token, and so revokes its old one. It keeps
// its name, and with that its streams.
func Rotate(path, name string) (token string, err error) {
	err = editOne(path, name, func(all []Credential, i int) []Credential {
		token = all[i].Issue()
		return all
	})
	return token, err
}

// Revoke takes a credential out of a file.
func Revoke(path, name string) error {
	return editOne(path, name, func(all []Credential, i int) []Credential { return slices.Delete(all, i, i+1) })
}

func editOne(path, name string, change func(all []Credential, i int) []Credential) error {
	return edit(path, false, func(all []Credential) ([]Credential, error) {
		i := slices.IndexFunc(all, func(c Credential) bool { return c.Name == fold(name) })
		if i < 0 {
			return nil, fmt.Errorf("%s has no credential named %.64q", path, name)
		}
		return change(all, i), nil
	})
}

// edit holds a lock on the file's directory, lest one of two edits at once
// bring back what the other revoked.
func edit(path string, create bool, change func([]Credential) ([]Credential, error)) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target // the rename must not replace a link
	}
	dir, err := os.Open(filepath.Dir(path))
	if err != nil {
		return err
	}
	defer dir.Close()
	if err := syscall.Flock(int(dir.Fd()), syscall.LOCK_EX); err != nil {
		return err
	}
	all, err := ReadFile(path)
	if err != nil && (!create || !errors.Is(err, fs.ErrNotExist)) {
		return err
	}
	if all, err = change(all); err != nil {
		return err
	}
	text, err := Format(all)
	if err != nil {
		return err
	}
	if err := replace(path, text); err != nil {
		return err
	}
	return dir.Sync()
}

// replace keeps the file's owner and mode: root edits what a service reads.
func replace(path string, text []byte) error {
	temp, err := os.CreateTemp(filepath.Dir(path), ".credentials-*")
	if err != nil {
		return err
	}
	defer os.Remove(temp.Name())
	_, err = temp.Write(text)
	if old, missing := os.Stat(path); missing == nil {
		owner := old.Sys().(*syscall.Stat_t)
		err = errors.Join(err, temp.Chmod(old.Mode()), temp.Chown(int(owner.Uid), int(owner.Gid)))
	}
	if err := errors.Join(err, temp.Sync(), temp.Close()); err != nil {
		return err
	}
	return os.Rename(temp.Name(), path)
}
