;;;; UIOP's view of this process: its command line, its environment, its folder and its end.

(export-from-library "UIOP" '(command-line-arguments *command-line-arguments* raw-command-line-arguments argv0 quit die
                              register-image-restore-hook getenv getenvp xdg-config-home xdg-data-home xdg-cache-home
                              getcwd chdir with-current-directory hostname operating-system architecture
                              implementation-type os-unix-p os-macosx-p os-windows-p))

(defun command-line-arguments ()
  (%arguments))

(defun argv0 ()
  (%program-name))

(defun raw-command-line-arguments ()
  (cons (argv0) (command-line-arguments)))

;; A rehearsal has no arguments. There it stays unbound, so that a form that needs them is abandoned.
(defvar *command-line-arguments*)

(at-start (lambda ()
            (unless (%rehearsal-p)
              (setq *command-line-arguments* (command-line-arguments)))))

;; HOOK is called at each start of a snapshot.
(defun register-image-restore-hook (hook &optional (call-now t))
  (at-start (lambda () (call-function hook)))
  (when call-now
    (call-function hook)))

(defun quit (&optional (code 0) (finish-output t))
  (declare (ignore finish-output))
  (%exit code))

(defun die (code control &rest arguments)
  (format! *stderr* "~&~?~&" control arguments)
  (quit code))

;;; The environment

(defun getenv (name)
  (%getenv (simple-string-of name)))

(defun (setf getenv) (value name)
  (%setenv (simple-string-of name) (and value (simple-text value))))

(defun getenvp (name)
  (let ((value (getenv name)))
    (and (not (emptyp value)) value)))

;; The folder that VARIABLE names, or else USUAL in the home folder, and then each of PARTS in turn.
(defun xdg-pathname (variable usual parts)
  (reduce (lambda (folder part) (subpathname (ensure-directory-pathname folder) part))
          parts
          :initial-value (or (absolute-pathname-p (and (getenvp variable) (native-folder (getenv variable))))
                             (subpathname (user-homedir-pathname) usual))))

(defun xdg-config-home (&rest parts) (xdg-pathname "XDG_CONFIG_HOME" ".config/" parts))
(defun xdg-data-home (&rest parts) (xdg-pathname "XDG_DATA_HOME" ".local/share/" parts))
(defun xdg-cache-home (&rest parts) (xdg-pathname "XDG_CACHE_HOME" ".cache/" parts))

;;; The current folder

(defun getcwd ()
  (native-folder (or (%current-folder) (error "the current folder cannot be found"))))

(defun chdir (pathspec)
  (let ((folder (pathname pathspec)))
    (file-result (%enter-folder (system-path folder)) "enter" folder)
    0))

(defun call-with-current-directory (pathspec function)
  (if pathspec
      (let ((before (getcwd))
            (*default-pathname-defaults* (truename (ensure-directory-pathname pathspec))))
        (chdir *default-pathname-defaults*)
        (unwind-protect (funcall function)
          (chdir before)))
      (funcall function)))

(defmacro with-current-directory ((&optional pathspec) &body body)
  `(call-with-current-directory ,pathspec (lambda () ,@body)))

;;; The computer

(defun hostname () (machine-instance))
(defun operating-system () :linux)
(defun architecture () (if (equal (machine-type) "X86-64") :x64 :arm64))
(defun implementation-type () :lisp60)
(defun os-unix-p () t)
(defun os-macosx-p () nil)
(defun os-windows-p () nil)
