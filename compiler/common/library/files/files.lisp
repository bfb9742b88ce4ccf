;;;; Files and folders by name.

;; The name by which the system knows the one file at PATHNAME, which has been merged.
(defun system-path (pathname)
  (when (wild-pathname-p pathname)
    (refuse-file pathname "`~A` has wildcards, and so names no one file" (namestring pathname)))
  (let ((name (native-name pathname)))
    (if (equal name "") "." name)))

;; The truename of the file at the native PATH, or a failure.
(defun find-truename (path)
  (let ((real (%real-path path)))
    (cond ((consp real) real)
          ((eq (%folder-p real) t) (native-folder real))
          (t (native-pathname real)))))

(defun probe-file (pathspec)
  (let* ((pathname (merge-pathnames pathspec))
         (found (find-truename (system-path pathname))))
    (if (file-missing-p found) nil (file-result found "find" pathname))))

(defun truename (filespec)
  (let ((pathname (merge-pathnames filespec)))
    (file-result (find-truename (system-path pathname)) "find" pathname)))

(defun file-write-date (pathspec)
  (let ((pathname (merge-pathnames pathspec)))
    (universal-time-of-unix (file-result (%file-time (system-path pathname)) "find" pathname))))

;; The standard allows NIL for an author who is not known.
(defun file-author (pathspec)
  (truename pathspec)
  nil)

(defun delete-file (filespec)
  (let ((pathname (merge-pathnames filespec)))
    (file-result (%delete-file (system-path pathname)) "delete" pathname)))

(defun rename-file (filespec new-name)
  (let* ((old (merge-pathnames filespec))
         (old-truename (truename old))
         (new (merge-pathnames new-name (if (eq (first (pathname-directory old)) :absolute) old old-truename))))
    (file-result (%rename-file (system-path old) (system-path new)) "rename" old)
    (when (file-stream-p filespec)
      (setf (file-stream-own-pathname filespec) new))
    (values new old-truename (truename new))))

(defun folder-of-pathname (pathname)
  (intern-pathname (pathname-directory pathname) nil nil nil))

(defun ensure-directories-exist (pathspec &key verbose)
  (let* ((pathname (merge-pathnames pathspec))
         (folder (folder-of-pathname pathname))
         (path (progn (system-path pathname) (system-path folder))))
    (cond ((eq (%folder-p path) t) (values pathspec nil))
          (t (when verbose
               (format t "~&creating directory: ~A~%" path))
             (values pathspec (file-result (%make-folder path) "make" folder))))))

(defun user-homedir-pathname (&optional host)
  (declare (ignore host))
  (native-folder (or (%getenv "HOME") "")))

;;; Listing
;;;
;;; Here a folder is a native path that ends with a slash.

(defun subfolder-names (folder)
  (remove-if-not (lambda (name) (eq (%folder-p (join-names folder name)) t)) (%folder-names folder)))

;; FOLDER and all those inside it. SEEN has the real paths of those around it, to which a link may lead back.
(defun folder-tree (folder seen)
  (let ((real (%real-path folder)))
    (unless (or (consp real) (member real seen :test #'equal))
      (cons folder (loop for name in (subfolder-names folder)
                         append (folder-tree (join-names folder name "/") (cons real seen)))))))

;; The folders that the component PART of a directory leads to from FOLDER.
(defun folders-matching (folder part)
  (cond ((eq part :wild-inferiors) (folder-tree folder '()))
        ((wild-component-p part)
         (loop for name in (subfolder-names folder)
               unless (eq (match-component name part) :fail)
                 collect (join-names folder name "/")))
        ((eq part :home) (list (native-name (user-homedir-pathname))))
        (t (list (join-names folder (if (stringp part) part "..") "/")))))

;; The native paths in FOLDER that have the name and the type of WILD.
(defun files-matching (folder wild)
  (if (or (pathname-name wild) (pathname-type wild))
      (loop for name in (%folder-names folder)
            for file = (native-pathname name)
            unless (or (eq (match-component (pathname-name file) (or (pathname-name wild) :wild)) :fail)
                       (eq (match-component (pathname-type file) (pathname-type wild)) :fail))
              collect (join-names folder name))
      (list folder)))

(defun directory (pathspec &key resolve-symlinks)
  (declare (ignore resolve-symlinks))
  (let* ((wild (merge-pathnames pathspec))
         (folders (list (if (eq (first (pathname-directory wild)) :absolute) "/" "./"))))
    (loop for (part next) on (pathname-directory wild)
          when (and (member part '(:absolute :wild-inferiors)) (member next '(:up :back)))
            do (refuse-file wild "~S cannot follow ~S in a directory" next part))
    (dolist (part (rest (pathname-directory wild)))
      (setq folders (loop for folder in folders append (folders-matching folder part))))

    (let ((found (loop for folder in folders
                       nconc (remove-if #'consp (mapcar #'find-truename (files-matching folder wild))))))
      (loop for (pathname next) on (mapcar #'cdr (sort (mapcar (lambda (file) (cons (native-name file) file)) found)
                                                       #'string< :key #'car))
            unless (eq pathname next)
              collect pathname))))
