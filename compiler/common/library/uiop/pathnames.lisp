;;;; UIOP's tools for pathnames. None of them looks at the disk.

(export-from-library "UIOP" '(native-namestring parse-native-namestring unix-namestring parse-unix-namestring
                              absolute-pathname-p relative-pathname-p directory-pathname-p file-pathname-p
                              hidden-pathname-p pathname-equal ensure-directory-pathname pathname-directory-pathname
                              pathname-parent-directory-pathname merge-pathnames* ensure-absolute-pathname subpathname
                              subpathp enough-pathname *wild-file* *wild-directory* *wild-inferiors*))

(defvar *wild-file* (make-pathname :name :wild :type :wild))
(defvar *wild-directory* (make-pathname :directory '(:relative :wild)))
(defvar *wild-inferiors* (make-pathname :directory '(:relative :wild-inferiors)))

;;; Names with no wildcards

(defun native-namestring (pathspec)
  (and pathspec (native-name (pathname pathspec))))

(defun unix-namestring (pathspec)
  (if (stringp pathspec) pathspec (native-namestring pathspec)))

(defun parse-native-namestring (text &rest constraints)
  (and text (apply #'ensure-pathname (native-pathname text) constraints)))

;; TYPE is added to the name, or with :DIRECTORY makes it a folder.
(defun parse-unix-namestring (name &rest constraints &key type &allow-other-keys)
  (let ((pathname (cond ((typep name '(or null pathname)) name)
                        ((stringp type) (native-pathname (join-names (coerce-name name) "." type)))
                        (t (native-pathname (coerce-name name))))))
    (apply #'ensure-pathname (if (and pathname (eq type :directory)) (ensure-directory-pathname pathname) pathname)
           (remove-plist-key :type constraints))))

;;; Questions

(defun absolute-pathname-p (pathspec)
  (and (typep pathspec '(or string pathname)) (eq (first (pathname-directory pathspec)) :absolute) (pathname pathspec)))

(defun relative-pathname-p (pathspec)
  (and (typep pathspec '(or string pathname)) (not (absolute-pathname-p pathspec)) (pathname pathspec)))

(defun file-pathname-p (pathspec)
  (and pathspec (pathname-name pathspec) (pathname pathspec)))

(defun directory-pathname-p (pathspec)
  (and pathspec (not (pathname-name pathspec)) (not (pathname-type pathspec)) (not (wild-pathname-p pathspec))))

(defun hidden-pathname-p (pathspec)
  (and pathspec (eql (first-char (pathname-name pathspec)) #\.)))

(defun pathname-equal (this that)
  (equal (and this (namestring this)) (and that (namestring that))))

;;; Making one of another

;; The folder that PATHSPEC names, with or without a last slash.
(defun ensure-directory-pathname (pathspec)
  (let ((pathname (pathname pathspec)))
    (when (wild-pathname-p pathname)
      (error "`~A` has wildcards, and so names no one folder" pathname))
    (if (pathname-name pathname) (native-folder (native-name pathname)) pathname)))

(defun pathname-directory-pathname (pathspec)
  (and pathspec (folder-of-pathname (pathname pathspec))))

(defun pathname-parent-directory-pathname (pathspec)
  (and pathspec
       (let ((directory (or (pathname-directory pathspec) '(:relative))))
         (make-pathname :directory (if (stringp (first (last directory))) (butlast directory) `(,@directory :back))))))

(defun merge-pathnames* (pathspec &optional (defaults *default-pathname-defaults*))
  (if (and pathspec defaults) (merge-pathnames pathspec defaults nil) (or pathspec defaults)))

(defun ensure-absolute-pathname (pathspec &optional defaults)
  (or (absolute-pathname-p pathspec)
      (absolute-pathname-p (merge-pathnames* pathspec (if (typep defaults '(or function (and symbol (not null))))
                                                          (funcall defaults)
                                                          defaults)))
      (error "`~A` is not absolute, and nor are its defaults" pathspec)))

;; SUBPATH in the folder of BASE.
(defun subpathname (base subpath &key type)
  (merge-pathnames (parse-unix-namestring (or subpath "") :type type)
                   (or (pathname-directory-pathname base) *default-pathname-defaults*)))

;; The way from the folder BASE to PATHNAME, if both are absolute and that is inside it.
(defun subpathp (pathname base)
  (and (pathnamep pathname) (pathnamep base) (absolute-pathname-p pathname) (absolute-pathname-p base)
       (directory-pathname-p base)
       (relative-pathname-p (enough-namestring pathname base))))

(defun enough-pathname (pathspec base)
  (let ((pathname (ensure-pathname pathspec)))
    (or (subpathp pathname (ensure-pathname base)) pathname)))
