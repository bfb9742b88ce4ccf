;;;; Finding a system by its name.
;;;;
;;;; A *place* is a list of a folder, as a native path with a last slash, and of how to look there: a number of levels
;;;; of subfolders, :TREE for all of them, or :QUICKLISP. No listing is kept, since a snapshot would carry it elsewhere.

(defvar *defined-systems* '())          ; The newest comes first.
(defvar *central-registry* '())
(defvar *definition-files-in-progress* '())

;; These only wrap what an implementation has. Loading one would end in an error that explains nothing.
(defvar *impossible-systems* '(("trivial-gray-streams" "Gray streams") ("closer-mop" "the metaobject protocol")
                               ("bordeaux-threads" "threads") ("usocket" "sockets")))

(defun register-system (system)
  (clear-system system)
  (push system *defined-systems*)
  system)

(defun registered-system (name)
  (find (coerce-name name) *defined-systems* :key #'component-name :test #'equal))

(defun clear-system (name)
  (setq *defined-systems* (remove (registered-system name) *defined-systems*))
  (values))

(defun find-system (name &optional (error-p t))
  (if (typep name 'system) name (locate-system (coerce-name name) error-p nil)))

(defun locate-system (name error-p required-by)
  (cond ((registered-system name))
        ((member (primary-system-name name) *built-in-modules* :test #'string-equal)
         (register-system (make-instance 'system :name name :version (asdf-version))))
        ((assoc name *impossible-systems* :test #'equal)
         (when error-p
           (refuse-missing name required-by "cannot be loaded, since lisp60 does not have ~A yet"
                           (second (assoc name *impossible-systems* :test #'equal)))))
        (t (let* ((primary (registered-system (primary-system-name name)))
                  (file (or (and primary (system-source-file primary))
                            (find-definition-file (primary-system-name name))))
                  (is-in-progress (member file *definition-files-in-progress*)))
             (when (and file (not primary) (not is-in-progress))
               (load-asd file))
             (cond ((registered-system name))
                   ((infer-system name))
                   ((not error-p) nil)
                   (is-in-progress
                    (refuse-missing name required-by "is wanted before `~A` has defined it" (native-name file)))
                   (file (refuse-missing name required-by "is not defined in `~A`" (native-name file)))
                   (t (refuse-missing name required-by "is not a system that can be found. There is no ~A.asd in:~
                                                        ~{~%  ~A~}"
                                      (primary-system-name name)
                                      (mapcar #'describe-search-place (all-search-places)))))))))

(defun load-asd (pathname &key name)
  (declare (ignore name))
  (load pathname :verbose nil :print nil))

;; LOAD calls this around the forms of a .asd file.
(defun call-in-definition-file (function)
  ;; Some files are written in the package ASDF itself, and expect UIOP's names there too.
  (use-package "UIOP" "ASDF")
  (let ((*package* (find-package "ASDF-USER"))
        (*finding-sources* t)
        (*default-pathname-defaults* (folder-of-pathname *load-truename*))
        (*definition-files-in-progress* (cons *load-truename* *definition-files-in-progress*)))
    (funcall function)))

;;; The places

;; The last resort is the file that an executable was built with.
(defun find-definition-file (name)
  (flet ((look (places)
           (loop for (folder how) in places
                 thereis (if (eq how :quicklisp)
                             (find-in-quicklisp name folder)
                             (find-below-folder (join-names name ".asd") folder how)))))
    (let ((*finding-sources* t))
      (or (look (near-search-places))
          (look (far-search-places))
          (let ((path (%carried-path (join-names name ".asd"))))
            (and path (native-pathname path)))))))

(defun all-search-places ()
  (remove-duplicates (append (near-search-places) (far-search-places)) :test #'equal :from-end t))

(defun search-place (folder how)
  (let* ((path (native-name (ensure-directory-pathname folder)))
         (real (%real-path (if (equal path "") "." path))))
    (list (if (consp real) path (native-name (native-folder real))) how)))

(defun near-search-places ()
  (let ((programs (or (reverse *program-files*) (list ""))))
    (remove-duplicates
     (append (loop for entry in *central-registry*
                   for folder = (eval entry)
                   when folder collect (search-place folder 0))
             (loop for name in programs
                   collect (search-place (folder-of-pathname (native-pathname name)) 2))
             (loop for file in (append *definition-files-in-progress*
                                       (mapcar #'system-source-file (systems-in-progress)))
                   when file collect (search-place (folder-of-pathname file) 0)))
     :test (lambda (this that) (and (equal (first this) (first that)) (>= (second this) (second that))))
     :from-end t)))

(defun far-search-places ()
  (append (source-registry-places (or (%getenv "CL_SOURCE_REGISTRY") ""))
          (loop with home = (native-name (user-homedir-pathname))
                for (folder how) in '(("common-lisp/" :tree) (".local/share/common-lisp/source/" :tree)
                                      ("quicklisp/local-projects/" :tree) ("quicklisp/" :quicklisp))
                collect (list (join-names home folder) how))
          '(("/usr/local/share/common-lisp/source/" :tree) ("/usr/share/common-lisp/source/" :tree))))

;; TEXT has folders between colons, where // at the end means a tree, or else it is a (:SOURCE-REGISTRY ...) form.
(defun source-registry-places (text)
  (if (string-prefix-p "(" text)
      (loop for directive in (rest (with-standard-io-syntax (let ((*read-eval* nil)) (read-from-string text))))
            if (typep directive '(cons (member :directory :tree) (cons (or string pathname) null)))
              collect (search-place (second directive) (if (eq (first directive) :tree) :tree 0))
            else unless (member directive '(:inherit-configuration :ignore-inherited-configuration))
              do (refuse-definition "~S in CL_SOURCE_REGISTRY is not supported" directive))
      (loop for entry in (split-string text :separator ":")
            unless (equal entry "")
              collect (search-place (native-folder entry) (if (string-suffix-p entry "//") :tree 0)))))

(defun describe-search-place (place)
  (destructuring-bind (folder how) place
    (join-names folder (case how
                         (0 "")
                         (:tree " or any folder below it")
                         (:quicklisp ", among the systems that Quicklisp has installed")
                         (t " or two levels below it")))))

;;; Looking in one

(defun truename-of-file (path)
  (and (null (%folder-p path)) (find-truename path)))

;; It goes level by level, so the nearest file wins. Hidden folders are left out, and so is one that a link leads to
;; for a second time.
(defun find-below-folder (file-name top levels)
  (let ((seen (make-hash-table :test #'equal)))
    (flet ((new-subfolders (folder)
             (loop for name in (sort (subfolder-names folder) #'string<)
                   for path = (join-names folder name "/")
                   unless (or (string-prefix-p "." name) (shiftf (gethash (%real-path path) seen) t))
                     collect path)))
      (loop for level from 0
            for folders = (list top) then (mapcan #'new-subfolders folders)
            while folders
            thereis (some (lambda (folder) (truename-of-file (join-names folder file-name))) folders)
            until (eql level levels)))))

;; Quicklisp keeps old releases, so its note of the one that is installed is followed.
(defun find-in-quicklisp (name home)
  (loop for dist in (sort (subfolder-names (join-names home "dists/")) #'string<)
        for note = (truename-of-file (join-names home "dists/" dist "/installed/systems/" name ".txt"))
        for path = (and note (first (read-file-lines note)))
        thereis (and path (truename-of-file (if (string-prefix-p "/" path) path (join-names home path))))))
