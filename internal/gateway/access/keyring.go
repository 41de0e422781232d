package access

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"log/slog"
	"reflect"
	"sync/atomic"
	"time"

	"strikebook/internal/tomlfile"
	"strikebook/protocol"
)

// Keyring holds the credentials in force.
type Keyring struct {
	path  string
	local *Caller // set if there is no file
	keys  atomic.Pointer[keys]
	stale atomic.Bool
}

type keys struct {
	text        string // of the file
	byDigest    map[string]*Caller
	fingerprint uint32
}

// Open reads a credentials file. With no path, every caller is an operator.
func Open(path string) (*Keyring, error) {
	k := &Keyring{path: path}
	k.keys.Store(&keys{})
	if path == "" {
		k.local = newCaller(Credential{Name: localName, Roles: []Role{Operator}, Firms: []string{}, Origins: []string{}})
		return k, nil
	}
	text, err := tomlfile.ReadText(path)
	if err != nil {
		return nil, err
	}
	credentials, err := parse(path, text)
	if err != nil {
		return nil, err
	}
	k.install(text, credentials)
	return k, nil
}

// Required reports whether callers need a token.
func (k *Keyring) Required() bool { return k.local == nil }

// Authenticate returns the caller that a token belongs to.
func (k *Keyring) Authenticate(token string) (*Caller, error) {
	if k.local != nil {
		return k.local, nil
	}
	if token == "" {
		return nil, &protocol.Error{Code: protocol.CodeUnauthorized, Message: `this node needs a token: give core --token-file, or send "Authorization: Bearer TOKEN"`}
	}
	// The time of the lookup depends on the digest, which tells nothing of a token.
	if caller := k.keys.Load().byDigest[digest(token)]; caller != nil {
		return caller, nil
	}
	return nil, &protocol.Error{Code: protocol.CodeUnauthorized, Message: "the token is unknown to this node, or was revoked"}
}

// Fingerprint is equal on nodes that have the same credentials in force.
func (k *Keyring) Fingerprint() uint32 { return k.keys.Load().fingerprint }

// Stale reports whether the file cannot be read, so that an older one is in force.
func (k *Keyring) Stale() bool { return k.stale.Load() }

// Watch puts changes to the file in force, until ctx ends. It keeps the last
// good credentials while the file is bad: a typing error must not lock every
// firm out of the market.
func (k *Keyring) Watch(ctx context.Context, log *slog.Logger) {
	const every = 400 * time.Millisecond
	if k.path == "" {
		return
	}
	var previous []byte
	for tick := time.Tick(every); ; {
		select {
		case <-ctx.Done():
			return
		case <-tick:
			previous = k.look(previous, log)
		}
	}
}

// look reads the file once. It acts only on what it has read twice running,
// because half of a file that is being copied may be valid too.
func (k *Keyring) look(previous []byte, log *slog.Logger) []byte {
	text, err := tomlfile.ReadText(k.path)
	if string(text) != string(previous) || err == nil && string(text) == k.keys.Load().text && !k.Stale() {
		return text
	}
	var credentials []Credential
	if err == nil {
		credentials, err = parse(k.path, text)
	}
	if wasStale := k.stale.Swap(err != nil); err == nil {
		k.install(text, credentials)
		log.Info("credentials reloaded", "file", k.path, "count", len(credentials))
	} else if !wasStale {
		log.Error("the credentials file is bad, so the last good one stays in force", "error", err)
	}
	return text
}

// install replaces the keys. A caller whose credential is unchanged goes on,
// with its connections and its rate.
func (k *Keyring) install(text []byte, credentials []Credential) {
	old := k.keys.Load()
	next := &keys{text: string(text), byDigest: map[string]*Caller{}}
	for _, credential := range credentials {
		caller := old.byDigest[credential.SHA256]
		if caller == nil || !reflect.DeepEqual(caller.Credential, credential) {
			caller = newCaller(credential)
		}
		next.byDigest[credential.SHA256] = caller
		sum := sha256.Sum256(fmt.Append(nil, credential))
		next.fingerprint ^= binary.BigEndian.Uint32(sum[:])
	}
	k.keys.Store(next)
	for key, caller := range old.byDigest {
		switch next.byDigest[key] {
		case caller:
		case nil:
			caller.revoke(&protocol.Error{Code: protocol.CodeUnauthorized, Message: "credential " + caller.Name + " was revoked"})
		default:
			caller.revoke(&protocol.Error{Code: protocol.CodeUnavailable, Message: "credential " + caller.Name + " was changed; connect again"})
		}
	}
}
