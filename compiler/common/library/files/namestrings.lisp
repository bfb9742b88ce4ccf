;;;; Pathnames as text.
;;;;
;;;; In a namestring, *, ? and [...] are wildcards unless a backslash comes first, and ~/ is the home folder. In a
;;;; *native* name, which is what the system knows a file by, every character stands for itself.

(defun wildcard-char-p (character)
  (or (eq character #\*) (eq character #\?) (eq character #\[)))

;; What TEXT stands for as a name, a type or a folder in a namestring.
(defun parse-component (text)
  (let ((plain (make-string-output-stream))
        (escaped nil))
    (loop for character across text
          do (cond (escaped (put-char character plain) (setq escaped nil))
                   ((eq character #\\) (setq escaped t))
                   ((wildcard-char-p character)
                    (return-from parse-component (if (equal text "*") :wild (intern-wild-pattern text))))
                   (t (put-char character plain))))
    (get-output-stream-string plain)))

(defun parse-folder (text has-wildcards)
  (cond ((equal text "..") :up)
        ((not has-wildcards) text)
        ((equal text "**") :wild-inferiors)
        (t (parse-component text))))

;; The directory that TEXT starts with, and the index after it.
(defun parse-directory (text has-wildcards)
  (let ((length (%length text))
        (start 0)
        (parts '()))
    (loop (let ((slash (%find-element text start length #\/)))
            (when (= slash length)
              (return))
            (when (> slash start)
              (push (parse-folder (string-piece text start slash) has-wildcards) parts))
            (setq start (1+ slash))))
    (setq parts (nreverse parts))
    (values (cond ((= start 0) nil)
                  ((eq (%ref text 0) #\/) (cons :absolute parts))
                  ((and has-wildcards (equal (first parts) "~")) (list* :absolute :home (rest parts)))
                  (t (cons :relative parts)))
            start)))

;; The type follows the last dot, unless that starts the name.
(defun pathname-from-text (text has-wildcards)
  (multiple-value-bind (directory start) (parse-directory text has-wildcards)
    (let* ((end (%length text))
           (dot (loop for index from (1- end) above start
                      when (and (eq (%ref text index) #\.) (not (and has-wildcards (eq (%ref text (1- index)) #\\))))
                        return index)))
      (flet ((component (start end)
               (let ((piece (string-piece text start end)))
                 (if has-wildcards (parse-component piece) piece))))
        (intern-pathname directory
                         (and (< start end) (component start (or dot end)))
                         (and dot (component (1+ dot) end))
                         nil)))))

(defun native-pathname (text)
  (pathname-from-text (simple-text text) nil))

(defun native-folder (text)
  (native-pathname (join-names text "/")))

(defun parse-namestring (thing &optional host defaults &key (start 0) end junk-allowed)
  (declare (ignore host defaults junk-allowed))
  (if (stringp thing)
      (let ((end (transfer-end (length thing) start end)))
        (values (pathname (subseq thing start end)) end))
      (values (pathname thing) start)))

;;; From a pathname to text

(defun write-component (component stream escapes)
  (case component
    (:wild (write-string "*" stream))
    (:wild-inferiors (write-string "**" stream))
    ((:up :back) (write-string ".." stream))
    (t (cond ((wild-pattern-p component) (write-string (wild-pattern-text component) stream))
             ((not escapes) (write-string component stream))
             (t (loop for character across component
                      do (when (or (wildcard-char-p character) (eq character #\\))
                           (put-char #\\ stream))
                         (put-char character stream)))))))

(defun directory-text (directory escapes)
  (with-output-to-string (stream)
    (cond ((eq (second directory) :home)
           (write-string (if escapes "~/" (native-name (user-homedir-pathname))) stream)
           (pop directory))
          ((eq (first directory) :absolute) (put-char #\/ stream)))
    (dolist (part (rest directory))
      (write-component part stream escapes)
      (put-char #\/ stream))))

(defun file-text (name type escapes)
  (with-output-to-string (stream)
    (unless (member name '(nil :unspecific))
      (write-component name stream escapes))
    (unless (member type '(nil :unspecific))
      (put-char #\. stream)
      (write-component type stream escapes))))

(defun directory-namestring (pathname)
  (directory-text (pathname-directory pathname) t))

(defun file-namestring (pathname)
  (file-text (pathname-name pathname) (pathname-type pathname) t))

(defun host-namestring (pathname)
  (pathname pathname)
  "")

(defun namestring (pathname)
  (let ((pathname (pathname pathname)))
    (join-names (directory-namestring pathname) (file-namestring pathname))))

(defun native-name (pathname)
  (join-names (directory-text (pathname-own-directory pathname) nil)
              (file-text (pathname-own-name pathname) (pathname-own-type pathname) nil)))

(defun enough-namestring (pathname &optional (defaults *default-pathname-defaults*))
  (let* ((directory (pathname-directory pathname))
         (prefix (pathname-directory defaults))
         (is-inside (and prefix (member (mismatch prefix directory :test #'equal) (list nil (length prefix)))))
         (type (pathname-type pathname)))
    (join-names (directory-text (if is-inside (cons :relative (nthcdr (length prefix) directory)) directory) t)
                (file-text (pathname-name pathname) (if (equal type (pathname-type defaults)) nil type) t))))
