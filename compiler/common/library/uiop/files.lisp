;;;; UIOP's tools for files and folders.

(export-from-library "UIOP" '(probe-file* truename* file-exists-p directory-exists-p safe-file-write-date ensure-pathname
                              directory* directory-files subdirectories collect-sub*directories copy-file
                              concatenate-files rename-file-overwriting-target ensure-all-directories-exist
                              delete-file-if-exists delete-empty-directory delete-directory-tree temporary-directory
                              with-temporary-file))

;;; Questions

(defun truename* (pathspec)
  (let ((found (and pathspec (not (wild-pathname-p pathspec)) (find-truename (system-path (merge-pathnames pathspec))))))
    (and (pathnamep found) found)))

;; PATHSPEC as an absolute pathname, with its links left in it.
(defun full-pathname (pathspec)
  (let ((pathname (merge-pathnames pathspec)))
    (or (absolute-pathname-p pathname) (merge-pathnames pathname (truename "./")))))

(defun probe-file* (pathspec &key truename)
  (let ((found (truename* pathspec)))
    (if (and found (not truename)) (full-pathname pathspec) found)))

(defun file-exists-p (pathspec)
  (file-pathname-p (truename* pathspec)))

(defun directory-exists-p (pathspec)
  (let ((found (truename* pathspec)))
    (and (directory-pathname-p found) found)))

(defun safe-file-write-date (pathspec)
  (and (truename* pathspec) (file-write-date pathspec)))

;; A pathname that has been made to fit the ENSURE- options, and checked against the WANT- ones.
(defun ensure-pathname (pathspec &key defaults want-pathname want-relative want-absolute want-file want-directory
                                      want-non-wild want-existing ensure-directory ensure-absolute
                                      ensure-directories-exist truename)
  (let ((pathname (if (stringp pathspec) (native-pathname pathspec) (and pathspec (pathname pathspec)))))
    (flet ((demand (is-wanted test description)
             (when (and is-wanted (not (funcall test pathname)))
               (error "~S is not ~A" pathspec description))))
      (demand want-pathname #'pathnamep "a pathname")
      (when pathname
        (demand want-relative #'relative-pathname-p "a relative pathname")
        (demand want-absolute #'absolute-pathname-p "an absolute pathname")
        (demand want-file #'file-pathname-p "the pathname of a file")
        (demand want-directory #'directory-pathname-p "the pathname of a folder")
        (demand want-non-wild (complement #'wild-pathname-p) "free of wildcards")
        (when ensure-absolute
          (setq pathname (ensure-absolute-pathname pathname (or defaults #'getcwd))))
        (when ensure-directory
          (setq pathname (ensure-directory-pathname pathname)))
        (when ensure-directories-exist
          (ensure-directories-exist pathname))
        (demand want-existing #'truename* "a file that exists")
        (if truename (truename pathname) pathname)))))

;;; Listing. A link keeps its own name, so what is listed is inside the folder that was asked for.

(defun directory* (pathspec &rest options)
  (apply #'directory pathspec :resolve-symlinks nil options))

;; The files and the folders in DIRECTORY, as two lists.
(defun folder-entries (directory)
  (loop with folder = (native-name (full-pathname (ensure-directory-pathname directory)))
        for name in (%folder-names folder)
        for path = (join-names folder name)
        if (eq (%folder-p path) t) collect (native-folder path) into folders
        else collect (native-pathname path) into files
        finally (return (values files folders))))

(defun directory-files (directory &optional pattern)
  (cond ((null pattern) (values (folder-entries directory)))
        ((pathname-directory pattern)
         (remove-if-not #'pathname-name (directory* (merge-pathnames pattern (ensure-directory-pathname directory)))))
        ;; As for DIRECTORY, a pattern with no type takes only the files that have none.
        (t (loop for file in (folder-entries directory)
                 when (and (pathname-match-p file pattern) (or (pathname-type pattern) (not (pathname-type file))))
                   collect file))))

(defun subdirectories (directory)
  (nth-value 1 (folder-entries directory)))

;; A link that leads back to a folder around it is not followed.
(defun collect-sub*directories (directory collectp recursep collector)
  (labels ((holds (test folder)
             (or (eq test t) (and test (call-function test folder))))
           (visit (folder around)
             (let ((real (truename* folder)))
               (when (and (not (member real around)) (holds collectp folder))
                 (call-function collector folder)
                 (dolist (inner (subdirectories folder))
                   (when (holds recursep inner)
                     (visit inner (cons real around))))))))
    (visit directory '())))

;;; Changing

(defun concatenate-files (inputs output)
  (with-output-file (to output :element-type '(unsigned-byte 8) :if-exists :supersede)
    (dolist (input inputs)
      (with-input-file (from input :element-type '(unsigned-byte 8))
        (copy-stream-to-stream from to)))))

(defun copy-file (input output)
  (concatenate-files (list input) output))

(defun rename-file-overwriting-target (source target)
  (rename-file source (full-pathname target)))

(defun ensure-all-directories-exist (pathspecs)
  (dolist (pathspec pathspecs)
    (when pathspec
      (ensure-directories-exist pathspec))))

(defun delete-file-if-exists (pathspec)
  (let ((result (and pathspec (%delete-file (system-path (merge-pathnames pathspec))))))
    (and (not (file-missing-p result)) (file-result result "delete" (and pathspec (pathname pathspec))))))

(defun delete-folder (pathspec is-whole)
  (let ((folder (merge-pathnames (ensure-directory-pathname pathspec))))
    (file-result (%delete-folder (system-path folder) is-whole) "delete" folder)
    folder))

(defun delete-empty-directory (pathspec)
  (delete-folder pathspec nil))

;; It asks for much because a mistake costs much.
(defun delete-directory-tree (pathname &key validate (if-does-not-exist :error))
  (check-type if-does-not-exist (member :error :ignore))
  (cond ((not (and (pathnamep pathname) (directory-pathname-p pathname)))
         (error "cannot delete the tree ~S: it is not the pathname of a folder" pathname))
        ((not (or (eq validate t) (and validate (call-function validate pathname))))
         (error "cannot delete the tree ~S unless :VALIDATE is T, or a function that accepts it" pathname))
        ((or (eq if-does-not-exist :error) (truename* pathname)) (delete-folder pathname t))))

;;; Temporary files

(defun temporary-directory ()
  (native-folder (or (getenvp "TMPDIR") "/tmp")))

(defun open-temporary-file (directory prefix suffix type &rest options)
  (let ((folder (if directory (ensure-directory-pathname directory) (temporary-directory))))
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
      ,@(remove-plist-keys '(:stream :pathname :keep) options))))
