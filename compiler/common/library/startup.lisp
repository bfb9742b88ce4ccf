;;;; Work that a chapter puts off until the library is complete, or until a process starts.

(defvar *library-exports* '())          ; Lists of a package's name and its symbols, for %FINISH-LIBRARY.
(defvar *start-functions* '())

;; The first mention of a package may be a list of its name and its nicknames.
(defun export-from-library (package-name symbols)
  (push (cons package-name symbols) *library-exports*)
  package-name)

;; The functions are called in the order in which they were given.
(defun at-start (function)
  (setq *start-functions* (append *start-functions* (list function)))
  function)

(defun %start ()
  (dolist (function *start-functions*)
    (funcall function)))
