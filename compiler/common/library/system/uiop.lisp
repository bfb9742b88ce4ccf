;;;; The package UIOP: what programs need beyond the standard, under the names that their authors know.

(defun command-line-arguments ()
  (%arguments))

(defun getenv (name)
  (%getenv (simple-string-of name)))

(defun quit (&optional (code 0) (finish-output t))
  (declare (ignore finish-output))
  (%exit code))

(defun find-symbol* (name package &optional (error-p t))
  (multiple-value-bind (symbol status) (and (or error-p (find-package package)) (find-symbol (string name) package))
    (when (and error-p (not status))
      (error "the package ~A has no symbol ~A" package name))
    (values symbol status)))

(defun symbol-call (package name &rest arguments)
  (apply (find-symbol* name package) arguments))

;; A string is read first, so it can name a function whose package did not exist when it was written.
(defun ensure-function (designator &key (package "COMMON-LISP-USER"))
  (etypecase designator
    (function designator)
    (string (ensure-function (let ((*package* (find-package package))) (read-from-string designator))))
    ((or symbol (cons (eql lambda))) (coerce designator 'function))))

(defun featurep (expression)
  (and (feature-holds-p expression *standard-input*) t))

;;; Versions

;; The numbers of a version such as "1.2.3", or NIL if it is not of that form.
(defun version-numbers (version)
  (loop for piece in (and (stringp version) (split-string version :separator "."))
        if (and (plusp (length piece)) (every #'digit-char-p piece)) collect (parse-integer piece)
        else return nil))

(defun version< (this that)
  (let* ((these (version-numbers this))
         (those (version-numbers that))
         (at (mismatch these those)))
    (and at (< (or (nth at these) -1) (or (nth at those) -1)))))

(defun version<= (this that)
  (not (version< that this)))

;;; Strings

(defun string-prefix-p (prefix string)
  (let ((prefix (string prefix))
        (string (string string)))
    (and (<= (length prefix) (length string)) (string= prefix string :end2 (length prefix)))))

(defun string-suffix-p (string suffix)
  (let ((string (string string))
        (suffix (string suffix)))
    (and (<= (length suffix) (length string)) (string= string suffix :start1 (- (length string) (length suffix))))))

;; It splits from the end, so with MAX it is the first piece that keeps its separators.
(defun split-string (string &key max (separator '(#\Space #\Tab)))
  (let ((end (length string))
        (pieces '()))
    (when (plusp end)
      (loop for count from 1
            for at = (and (or (null max) (< count max))
                          (position-if (lambda (character) (find character separator)) string :end end :from-end t))
            do (push (subseq string (if at (1+ at) 0) end) pieces)
            while (setq end at)))
    pieces))

;;; Files

(defun getcwd ()
  (native-folder (or (%current-folder) (error "the current folder cannot be found"))))

(defun file-exists-p (pathspec)
  (let ((found (and pathspec (not (wild-pathname-p pathspec)) (probe-file pathspec))))
    (and found (pathname-name found) found)))

(defun directory-exists-p (pathspec)
  (let ((found (and pathspec (not (wild-pathname-p pathspec)) (probe-file pathspec))))
    (and found (null (pathname-name found)) found)))

;; The folder that PATHSPEC names, with or without a last slash.
(defun pathname-as-folder (pathspec)
  (let ((pathname (pathname pathspec)))
    (if (pathname-name pathname) (native-folder (native-name pathname)) pathname)))

(defun pathname-directory-pathname (pathspec)
  (and pathspec (folder-of-pathname (pathname pathspec))))

;; SUBPATH in the folder of BASE. A string has no wildcards, and TYPE is added to it; :DIRECTORY makes it a folder.
(defun subpathname (base subpath &key type)
  (let ((relative (cond ((pathnamep subpath) subpath)
                        ((stringp type) (native-pathname (join-names (coerce-name subpath) "." type)))
                        (t (native-pathname (coerce-name (or subpath "")))))))
    (merge-pathnames (if (eq type :directory) (pathname-as-folder relative) relative)
                     (or (pathname-directory-pathname base) *default-pathname-defaults*))))

(defun directory-files (directory &optional (pattern "*.*"))
  (remove-if-not #'pathname-name (directory (merge-pathnames pattern (pathname-as-folder directory)))))

(defun subdirectories (directory)
  (directory (merge-pathnames "*/" (pathname-as-folder directory))))

(defun read-file-string (file &key (external-format :default) (if-does-not-exist :error) element-type)
  (declare (ignore element-type))
  (and (or if-does-not-exist (probe-file file))
       (whole-file-text file external-format)))

(defun read-file-lines (file &rest options)
  (with-input-from-string (stream (or (apply #'read-file-string file options) ""))
    (loop for line = (read-line stream nil)
          while line
          collect line)))

(defun read-file-forms (file)
  (with-open-file (stream file)
    (loop for form = (read stream nil stream)
          until (eq form stream)
          collect form)))

;; AT is the index of the form, or a list of that and of indices into it. No later form is read.
(defun read-file-form (file &key (at 0))
  (destructuring-bind (index &rest path) (designated-list at)
    (with-open-file (stream file)
      (loop repeat index do (read stream))
      (reduce (lambda (form key) (if (integerp key) (elt form key) (getf form key)))
              path :initial-value (read stream)))))

;;; Temporary files

(defun open-temporary-file (directory prefix suffix type &rest options)
  (let ((folder (if directory (pathname-as-folder directory) (native-folder (or (%getenv "TMPDIR") "/tmp")))))
    (ensure-directories-exist folder)
    (loop for number from (%clock 0)
          thereis (apply #'open (make-pathname :name (format nil "~A~36R~@[~A~]" prefix number suffix) :type type
                                               :defaults folder)
                         :if-exists nil :if-does-not-exist :create options))))

;; Calls WHILE-OPEN with the stream and the pathname of a new file, and then ONCE-CLOSED with the pathname. Either may
;; be NIL. The values are those of the last. KEEP is asked at the end whether the file is to stay.
(defun call-with-new-temporary-file (while-open once-closed keep
                                     &key directory prefix suffix (type "tmp") (direction :io) element-type
                                          external-format)
  (let* ((stream (open-temporary-file directory (or prefix "tmp") suffix type
                                      :direction direction :element-type (or element-type 'character)
                                      :external-format (or external-format :default)))
         (pathname (pathname stream)))
    (unwind-protect (let ((results (multiple-value-list (and while-open (funcall while-open stream pathname)))))
                      (close stream)
                      (if once-closed (funcall once-closed pathname) (values-list results)))
      (close stream)
      (when (and (not (funcall keep)) (probe-file pathname))
        (delete-file pathname)))))

;; The forms after :CLOSE-STREAM in the body run when the stream has been closed, as all do if there is no STREAM.
(defmacro with-temporary-file ((&rest options &key stream pathname keep &allow-other-keys) &body body)
  (let* ((marker (member :close-stream body))
         (before (and stream (ldiff body marker)))
         (after (if stream (rest marker) (remove :close-stream body)))
         (pathname (or pathname (gensym))))
    `(call-with-new-temporary-file
      ,(and before `(lambda (,stream ,pathname) (declare (ignorable ,stream ,pathname)) ,@before))
      ,(and after `(lambda (,pathname) (declare (ignorable ,pathname)) ,@after))
      (lambda () ,keep)
      ,@(loop for (key value) on options by #'cddr
              unless (member key '(:stream :pathname :keep)) append (list key value)))))

(export-from-library "UIOP" '(command-line-arguments getenv quit getcwd directory-files subdirectories file-exists-p
                              directory-exists-p read-file-string read-file-lines split-string string-prefix-p
                              string-suffix-p with-temporary-file symbol-call find-symbol* ensure-function featurep
                              version< version<= subpathname pathname-directory-pathname read-file-form
                              read-file-forms))
