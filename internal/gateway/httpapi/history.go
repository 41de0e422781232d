package httpapi

import (
	"errors"
	"net/http"

	"strikebook/internal/history"
	"strikebook/protocol"
)

// getHistory streams part of this node's confirmed history, for a backup or an extract.
func (a *API) getHistory(w http.ResponseWriter, r *request) error {
	w.Header().Set("Content-Type", "application/octet-stream")
	err := history.Serve(r.Context(), a.Node.History(), []byte(r.URL.RawQuery), a.timed(w))
	if errors.Is(err, history.ErrBadRequest) {
		return unreadablef("%w", err)
	}
	// The answer has begun. The caller sees that it has no end.
	if err != nil && r.Context().Err() == nil {
		a.Log.Warn("a stream of history broke off", "by", r.caller.Name, "error", err)
	}
	return nil
}

// postBackupDone makes no backup. It only sets the clock of the metric of their age.
func (a *API) postBackupDone(w http.ResponseWriter, _ *request) error {
	a.Node.NoteBackup()
	return a.writeJSON(w, health{true})
}

func (a *API) postPrune(w http.ResponseWriter, r *request) error {
	var ask history.PruneRequest
	if err := r.readJSON(&ask); err != nil {
		return err
	}
	if ask.Backup.Cluster == "" {
		return unreadablef(`field "backup" is missing: only history that a backup holds can be pruned`)
	}
	done, err := a.Node.History().Prune(ask)
	if err != nil {
		return &protocol.Error{Code: protocol.CodeConflict, Message: err.Error()}
	}
	if done.Dropped > 0 {
		a.Log.Info("history pruned", "first_seq", done.FirstSeq, "dropped", done.Dropped, "by", r.caller.Name)
	}
	return a.writeJSON(w, done)
}
